#pragma once

#include <string>
#include <string_view>

namespace leastaction {

// The text in ASCII letters, digits and single underscores: "θ₁ é" is "theta1_e".
std::string Spelled(std::string_view text);

// A plain ASCII identifier that SymPy, Python and C all accept, or nothing if `text` has no
// letters.
std::string Identifier(std::string_view text);

// Whether the name means something else in one of those languages, or in our own expressions.
bool IsReserved(std::string_view name);

}  // namespace leastaction
