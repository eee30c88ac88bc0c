#include "core/search/operators.h"

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction {

Operators Operators::FromNames(const std::vector<std::string>& names) {
  for (const std::string& name : names) {
    if (!IsOneOf(name, "div sqrt exp log sin cos none")) {
      throw InputError("--operators: " + Quote(name) +
                       " is not one of div, sqrt, exp, log, sin, cos and none");
    }
  }
  const auto has = [&](const char* name) {
    return names.empty() || std::ranges::count(names, name) > 0;
  };
  return {has("div"), has("sqrt"), has("exp"), has("log"), has("sin"), has("cos")};
}

bool Operators::Allow(const Expr& expr) const {
  return std::ranges::all_of(expr.nodes(), [&](const Node& node) {
    switch (node.op) {
      case Op::kPow:
        return (divide || node.value > 0) && (sqrt || node.value == std::round(node.value));
      case Op::kExp:
        return exp;
      case Op::kLog:
        return log;
      case Op::kSin:
        return sin;
      case Op::kCos:
        return cos;
      default:
        return true;
    }
  });
}

}  // namespace leastaction
