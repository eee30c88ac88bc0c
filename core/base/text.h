#pragma once

#include <string>
#include <string_view>

namespace leastaction {

std::string_view Trim(std::string_view text);

// Lower case for ASCII letters; other bytes stay.
std::string Lower(std::string_view text);

bool IsUtf8(std::string_view bytes);

// A user's text made fit for a message: in quotes, short, valid UTF-8, with no control characters.
std::string Quote(std::string_view text);

// Whether `word` is one of the space-separated `words`.
bool IsOneOf(std::string_view word, std::string_view words);

inline bool IsDigit(char c) { return c >= '0' && c <= '9'; }
inline bool IsLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z'); }

}  // namespace leastaction
