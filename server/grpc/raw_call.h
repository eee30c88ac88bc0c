#pragma once

#include <google/protobuf/message.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/byte_buffer.h>
#include <grpcpp/support/sync_stream.h>

#include "server/grpc/stream_guard.h"

namespace leastaction::server {

// One call, whose messages arrive as the bytes that were sent. gRPC's own reading inflates without
// bound before a handler can check a token, and reports a faulty message as the end of its stream.
// Not thread-safe.
class RawCall {
 public:
  using Wire = grpc::ServerReaderWriter<grpc::ByteBuffer, grpc::ByteBuffer>;

  // A call that `lasts` counts towards the limit on streams.
  RawCall(grpc::ServerContext& context, Wire& wire, StreamGuard& guard, bool lasts);

  // False only once the client has said that it has no more. Throws for every fault.
  bool Read(google::protobuf::Message& message);
  // The one request of a call that takes no stream.
  template <typename Request>
  Request Receive() {
    Request request;
    if (!Read(request)) throw ServiceError(Code::kInvalidArgument, "the call has no request");
    return request;
  }
  // Both throw CANCELLED where the client has left.
  void Write(const google::protobuf::Message& message);
  void CheckClient() const;

 private:
  grpc::ServerContext& context_;
  Wire& wire_;
  StreamGuard::Stream stream_;
  bool has_written_ = false;
};

}  // namespace leastaction::server
