#include "server/grpc/raw_call.h"

#include <fmt/format.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include "core/base/error.h"
#include "server/base/inflater.h"
#include "server/convert/screen.h"

namespace leastaction::server {
namespace {

constexpr size_t kLargestMessage = 4 << 20;

void CheckSize(size_t bytes) {
  if (bytes <= kLargestMessage) return;
  throw ServiceError(
      Code::kResourceExhausted,
      fmt::format("a message may have at most {} bytes; send smaller chunks", kLargestMessage));
}

// gRPC does not say which messages are compressed. No request starts as gzip or zlib does: the one
// is no valid tag, and the other would be a number in field 15.
bool IsCompressed(std::string_view bytes) {
  return bytes.starts_with("\x1F\x8B") ||
         (bytes.size() > 2 && bytes[0] == 0x78 &&
          (0x7800 + static_cast<unsigned char>(bytes[1])) % 31 == 0);
}

std::string BytesOf(const grpc::ByteBuffer& buffer) {
  CheckSize(buffer.Length());
  grpc::Slice slice;
  if (!buffer.DumpToSingleSlice(&slice).ok()) throw InputError("a message cannot be read");
  const std::string_view sent(reinterpret_cast<const char*>(slice.begin()), slice.size());
  if (!IsCompressed(sent)) return std::string(sent);
  std::string bytes;
  Inflater inflater([&](std::string_view piece) {
    CheckSize(bytes.size() + piece.size());
    bytes += piece;
  });
  inflater.Take(sent);
  inflater.Finish();
  return bytes;
}

}  // namespace

RawCall::RawCall(grpc::ServerContext& context, Wire& wire, StreamGuard& guard, bool lasts)
    : context_(context),
      wire_(wire),
      stream_(
          guard, [&context] { context.TryCancel(); }, lasts) {}

bool RawCall::Read(google::protobuf::Message& message) {
  grpc::ByteBuffer buffer;
  if (!stream_.Await([&] { return wire_.Read(&buffer); })) {
    // A stream that broke off ends as quietly as a whole one. Only on a whole one can headers still
    // be sent.
    if (!has_written_) wire_.SendInitialMetadata();
    CheckClient();
    return false;
  }
  const std::string bytes = BytesOf(buffer);
  ScreenMessage(bytes, *message.GetDescriptor());
  if (message.ParseFromString(bytes)) return true;
  throw InputError(fmt::format("a message is not a valid {}; its names must be UTF-8",
                               message.GetDescriptor()->name()));
}

void RawCall::Write(const google::protobuf::Message& message) {
  grpc::ByteBuffer buffer;
  has_written_ = true;
  bool owned = false;
  if (!grpc::SerializationTraits<google::protobuf::Message>::Serialize(message, &buffer, &owned)
           .ok())
    throw LimitError("the response is too large for one message");
  if (!stream_.Await([&] { return wire_.Write(buffer); }))
    throw ServiceError(Code::kCancelled, "the client left");
}

void RawCall::CheckClient() const {
  if (context_.IsCancelled()) throw ServiceError(Code::kCancelled, "the call broke off");
}

}  // namespace leastaction::server
