#pragma once

#include <string>

namespace leastaction {

// Turns `bytes` into UTF-8 without a byte-order mark, and returns the name of the encoding that
// they had. Throws InputError for what is not text.
std::string DecodeInPlace(std::string& bytes);

}  // namespace leastaction
