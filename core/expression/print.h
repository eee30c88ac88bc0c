#pragma once

#include <span>
#include <string>
#include <vector>

#include "core/expression/expr.h"

namespace leastaction {

// kSympy is also Python, given the functions by name.
enum class Notation { kSympy, kLatex, kC };

struct PrintOptions {
  Notation notation = Notation::kSympy;
  int digits = 0;  // Significant digits; zero prints numbers so that they read back exactly.
  std::span<const std::string> inputs;  // The names of the inputs.
  std::span<const std::string> definitions;
};

// `names` are those of the coordinates: x gives x, x_dot, x_ddot and, for its force, u_x.
std::string Print(const Expr& expr, std::span<const std::string> names, PrintOptions options = {});

// Prints a sum in the order given.
std::string PrintSum(const std::vector<Expr>& terms, std::span<const std::string> names,
                     PrintOptions options = {});

}  // namespace leastaction
