#include "server/store/records.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <random>

#include "core/base/text.h"

namespace leastaction::server {

std::string NewId() {
  std::random_device device;
  return fmt::format("{:08x}{:08x}", device(), device());
}

void ThrowNotFound(const char* kind, const std::string& id) {
  throw ServiceError(Code::kNotFound,
                     fmt::format("there is no {} with the id {}", kind, Quote(id)));
}

void CheckId(const char* kind, const std::string& id) {
  if (id.empty())
    throw ServiceError(Code::kInvalidArgument, fmt::format("the id of the {} is missing", kind));
  if (id.size() > 64 || !std::ranges::all_of(id, [](char c) { return IsDigit(c) || IsLetter(c); }))
    ThrowNotFound(kind, id);
}

void CheckRequestId(const std::string& request_id) {
  if (request_id.size() > 128 ||
      !std::ranges::all_of(request_id, [](char c) { return c >= ' ' && c <= '~'; })) {
    throw ServiceError(Code::kInvalidArgument,
                       "request_id must be at most 128 printable ASCII characters");
  }
}

void MergeStored(const Field& field, google::protobuf::MessageLite& message) {
  if (!message.MergeFromString(field.bytes))
    throw ServiceError(Code::kInternal, "a stored " + message.GetTypeName() + " is damaged");
}

google::protobuf::Timestamp StoredTime(const Field& field) {
  google::protobuf::Timestamp time;
  time.set_seconds(field.number / 1000);
  time.set_nanos(static_cast<int32_t>(field.number % 1000 * 1'000'000));
  return time;
}

Page::Page(int requested_size, const std::string& token)
    : size(requested_size == 0 ? 50 : std::min(requested_size, 500)) {
  if (requested_size < 0)
    throw ServiceError(Code::kInvalidArgument, "page_size must not be negative");
  if (token.empty()) return;
  const char* end = token.data() + token.size();
  const auto parsed = std::from_chars(token.data() + 1, end, before, 16);
  if (token[0] != 'p' || parsed.ec != std::errc() || parsed.ptr != end) {
    throw ServiceError(Code::kInvalidArgument,
                       "page_token " + Quote(token) + " is not from an earlier page");
  }
}

std::string Page::Cut(Rows& rows) const {
  if (std::ssize(rows) <= size) return "";
  rows.resize(size);
  return fmt::format("p{:x}", rows.back().back().number);
}

}  // namespace leastaction::server
