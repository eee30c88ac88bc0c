#pragma once

#include <string>
#include <vector>

#include "core/expression/expr.h"

namespace leastaction {

// What terms may be built from, beside sums, products and whole positive powers.
struct Operators {
  // From the names div, sqrt, exp, log, sin and cos. No names allow all, and "none" allows none.
  // Throws InputError for any other name.
  static Operators FromNames(const std::vector<std::string>& names);

  bool Allow(const Expr& expr) const;

  bool divide = true, sqrt = true, exp = true, log = true, sin = true, cos = true;
};

}  // namespace leastaction
