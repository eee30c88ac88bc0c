#include "server/base/text.h"

#include <fmt/format.h>

#include "core/base/text.h"

namespace leastaction::server {

std::string EnumWord(std::string_view name) { return Lower(name.substr(name.find('_') + 1)); }

std::string JsonString(std::string_view text) {
  const bool valid = IsUtf8(text);
  std::string quoted = "\"";
  for (const unsigned char c : text) {
    if (c == '"' || c == '\\') quoted += '\\';
    if (c < ' ' || c == 0x7F || (c > 0x7F && !valid)) {
      quoted += fmt::format("\\u{:04x}", c);
    } else {
      quoted += static_cast<char>(c);
    }
  }
  return quoted + '"';
}

}  // namespace leastaction::server
