#pragma once

#include <cstdint>
#include <string>

namespace leastaction::unpack {

// Names need no more than the basic plane; anything else becomes '?'.
inline void AppendUtf8(uint32_t code, std::string& text) {
  if (code > 0xFFFF || (code >= 0xD800 && code < 0xE000)) code = '?';
  if (code >= 0x800) text += static_cast<char>(0xE0 | code >> 12);
  if (code >= 0x80) text += static_cast<char>((code >= 0x800 ? 0x80 : 0xC0) | (code >> 6 & 0x3F));
  text += static_cast<char>(code >= 0x80 ? 0x80 | (code & 0x3F) : code);
}

}  // namespace leastaction::unpack
