#include "server/base/text.h"

#include <fmt/format.h>

#include "core/base/text.h"

namespace leastaction::server {

std::string Substitute(std::string text,
                       std::initializer_list<std::pair<std::string_view, std::string_view>> words) {
  for (const auto& [word, meaning] : words) {
    for (size_t at = 0; (at = text.find(word, at)) != std::string::npos; at += meaning.size())
      text.replace(at, word.size(), meaning);
  }
  return text;
}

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
