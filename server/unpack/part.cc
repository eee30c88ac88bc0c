#include "server/unpack/part.h"

#include <fmt/format.h>

#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction::unpack {
namespace {

constexpr size_t kLongestLabel = 400;

// A field is its length, a colon and its bytes.
std::string_view TakeField(std::string_view& bytes) {
  size_t length = 0;
  const size_t digits =
      std::from_chars(bytes.data(), bytes.data() + bytes.size(), length).ptr - bytes.data();
  if (digits == 0 || digits == bytes.size() || length > bytes.size() - digits - 1)
    throw InputError("its reader gave a broken answer");
  const std::string_view field = bytes.substr(digits + 1, length);
  bytes.remove_prefix(digits + 1 + length);
  return field;
}

std::string TakeLabel(std::string_view& bytes) {
  std::string label(TakeField(bytes).substr(0, kLongestLabel));
  const bool sound = IsUtf8(label);
  for (char& c : label) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ' || (!sound && byte > 127)) c = '?';
  }
  return label;
}

}  // namespace

std::string HeadOf(const Part& part) {
  const std::string flags = fmt::format("{}{}", part.tabbed ? "t" : "", part.hidden ? "h" : "");
  std::string head;
  for (const std::string* field :
       {&part.name, &part.format, &part.fault, &part.note, &flags, &part.remarks})
    head += fmt::format("{}:{}", field->size(), *field);
  return head + fmt::format("{}:", part.text.size());
}

std::vector<Part> DecodeParts(std::string_view bytes) {
  std::vector<Part> parts;
  while (!bytes.empty()) {
    Part& part = parts.emplace_back();
    for (std::string* field : {&part.name, &part.format, &part.fault, &part.note})
      *field = TakeLabel(bytes);
    const std::string_view flags = TakeField(bytes);
    part.tabbed = flags.starts_with('t');
    part.hidden = flags.ends_with('h');
    part.remarks = TakeField(bytes);
    part.text = TakeField(bytes);
  }
  return parts;
}

}  // namespace leastaction::unpack
