#include "server/convert/screen.h"

#include <fmt/format.h>
#include <google/protobuf/io/coded_stream.h>

#include <algorithm>
#include <vector>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction::server {
namespace {

constexpr size_t kDeepest = 64;
// A batch of 4 MiB with one short row in each message has about this many objects.
constexpr size_t kMostParts = 300'000;

void Count(size_t& parts, size_t depth, const char* what) {
  if (depth > kDeepest)
    throw InputError(fmt::format("{} is nested more than {} deep", what, kDeepest));
  if (++parts > kMostParts)
    throw LimitError(fmt::format("{} has more than {} parts", what, kMostParts));
}

// The string that starts the text, with its quotes. Protobuf's parser takes both kinds.
std::string_view QuotedAt(std::string_view text) {
  size_t end = 1;
  while (end < text.size() && text[end] != text[0]) end += text[end] == '\\' ? 2 : 1;
  return text.substr(0, end + 1);
}

void Walk(std::string_view bytes, const google::protobuf::Descriptor& type, size_t depth,
          size_t& parts) {
  enum WireType { kVarint = 0, kFixed64 = 1, kDelimited = 2, kFixed32 = 5 };
  google::protobuf::io::CodedInputStream input(reinterpret_cast<const uint8_t*>(bytes.data()),
                                               static_cast<int>(bytes.size()));
  while (const uint32_t tag = input.ReadTag()) {
    const auto* field = type.FindFieldByNumber(static_cast<int>(tag >> 3));
    const uint32_t wire = tag & 7;
    if (wire != kFixed64) Count(parts, depth, "the message");
    uint64_t length = wire == kFixed64 ? 8 : wire == kFixed32 ? 4 : 0;
    if ((wire == kVarint || wire == kDelimited) && !input.ReadVarint64(&length)) return;
    if (wire == kVarint) continue;
    const size_t start = input.CurrentPosition();
    if (length > bytes.size() || !input.Skip(static_cast<int>(length))) return;
    if (wire == kDelimited && field != nullptr && field->message_type() != nullptr)
      Walk(bytes.substr(start, length), *field->message_type(), depth + 1, parts);
  }
}

}  // namespace

std::string ScreenJson(std::string_view json, const char* what) {
  struct Level {
    bool list;
    std::string_view key;
  };
  std::vector<Level> levels;
  std::string screened;
  screened.reserve(json.size());
  std::string_view last_word;
  size_t parts = 0;
  for (size_t at = 0; at < json.size();) {
    const std::string_view rest = json.substr(at);
    const bool in_list = !levels.empty() && levels.back().list;
    const bool in_values = in_list && levels.back().key == "values";
    std::string_view token = rest.substr(0, 1);
    if (rest[0] == '"' || rest[0] == '\'') {
      token = QuotedAt(rest);
      last_word = token.substr(1, token.size() - 2);
      if (in_list && !in_values) Count(parts, 0, what);
    } else if (IsLetter(rest[0])) {
      last_word = token = rest.substr(0, std::ranges::find_if_not(rest, IsLetter) - rest.begin());
    } else if (rest[0] == '[' || rest[0] == '{') {
      levels.push_back({rest[0] == '[', in_list ? levels.back().key : last_word});
      size_t lists = 0;
      Count(rest[0] == '{' || in_list ? parts : lists, levels.size(), what);
    } else if ((rest[0] == ']' || rest[0] == '}') && !levels.empty()) {
      levels.pop_back();
    }
    const bool missing = in_list && token.starts_with("null");
    if (missing && !in_values) {
      throw InputError(fmt::format("{} has a null in the list {}, at byte {}", what,
                                   Quote(levels.back().key), at));
    }
    screened += missing && token == "null" ? "\"NaN\"" : token;
    at += token.size();
  }
  return screened;
}

void ScreenMessage(std::string_view bytes, const google::protobuf::Descriptor& type) {
  size_t parts = 0;
  Walk(bytes, type, 0, parts);
}

}  // namespace leastaction::server
