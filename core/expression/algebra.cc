#include "core/expression/algebra.h"

#include <algorithm>
#include <cmath>

namespace leastaction {
namespace {

// d f(x) / dx for the function at the root of `expr`.
Expr OuterDerivative(const Expr& expr) {
  const Expr x = expr.Argument();
  switch (expr.op()) {
    case Op::kPow:
      // Keeps |x|**3 free of sign(x), which would read as dry friction.
      if (x.op() == Op::kAbs) return expr.root().value * Pow(x, expr.root().value - 2);
      return expr.root().value * Pow(x, expr.root().value - 1);
    case Op::kSin:
      return Cos(x);
    case Op::kCos:
      return -Sin(x);
    case Op::kExp:
      return expr;
    case Op::kLog:
      return Pow(x, -1);
    case Op::kAbs:
      return Apply(Op::kSign, x);
    default:
      return 0.0;
  }
}

}  // namespace

std::vector<Expr> Summands(const Expr& expr) {
  if (expr.is_zero()) return {};
  return expr.op() == Op::kAdd ? expr.Children() : std::vector{expr};
}

std::vector<Expr> Factors(const Expr& expr) {
  return expr.op() == Op::kMul ? expr.Children() : std::vector{expr};
}

uint32_t CoordinatesIn(const Expr& expr, Quantity quantity) {
  uint32_t mask = 0;
  for (const Node& node : expr.nodes()) {
    if (node.op == Op::kVariable && node.variable().quantity == quantity) {
      mask |= 1U << node.variable().coordinate;
    }
  }
  return mask;
}

uint32_t CoordinatesIn(const Expr& expr) {
  return CoordinatesIn(expr, Quantity::kPosition) | CoordinatesIn(expr, Quantity::kVelocity);
}

bool Contains(const Expr& expr, Op op) {
  return std::ranges::any_of(expr.nodes(), [&](const Node& node) { return node.op == op; });
}

bool Contains(const Expr& expr, Variable variable) {
  return std::ranges::any_of(expr.nodes(), [&](const Node& node) {
    return node.op == Op::kVariable && node.value == variable.id();
  });
}

bool IsFinite(const Expr& expr) {
  return std::ranges::all_of(expr.nodes(), [](const Node& n) { return std::isfinite(n.value); });
}

double LargestExponent(const Expr& expr) {
  double largest = 0;
  for (size_t i = 0; i < expr.nodes().size(); ++i) {
    const Node& node = expr.nodes()[i];
    if (node.op == Op::kPow) largest = std::max(largest, std::abs(node.value));
    if (node.op != Op::kExp) continue;
    for (const Expr& part : Summands(expr.Subtree(i - 1))) {
      const auto [factor, rest] = SplitCoefficient(part);
      if (rest.op() == Op::kLog) largest = std::max(largest, std::abs(factor.root().value));
    }
  }
  return largest;
}

Expr Rewrite(const Expr& expr, const Replacement& replace) {
  std::vector<Expr> stack;
  for (size_t i = 0; i < expr.nodes().size(); ++i) {
    const Node& node = expr.nodes()[i];
    const auto first = stack.end() - node.arity;
    const std::vector<Expr> operands(std::make_move_iterator(first),
                                     std::make_move_iterator(stack.end()));
    stack.erase(first, stack.end());
    if (std::optional<Expr> other = replace(node, i)) {
      stack.push_back(std::move(*other));
    } else if (node.arity == 0) {
      stack.push_back(expr.Subtree(i));
    } else if (node.op == Op::kAdd) {
      stack.push_back(Sum(operands));
    } else if (node.op == Op::kMul) {
      stack.push_back(Product(operands));
    } else if (node.op == Op::kPow) {
      stack.push_back(Pow(operands[0], node.value));
    } else {
      stack.push_back(Apply(node.op, operands[0]));
    }
  }
  return stack.back();
}

Expr WithSubtree(const Expr& expr, size_t index, const Expr& subtree) {
  return Rewrite(expr, [&](const Node&, size_t i) {
    return i == index ? std::optional(subtree) : std::nullopt;
  });
}

Expr Substitute(const Expr& expr, const std::function<std::optional<Expr>(Variable)>& value_of) {
  return Rewrite(expr, [&](const Node& node, size_t) {
    return node.op == Op::kVariable ? value_of(node.variable()) : std::nullopt;
  });
}

Expr Derivative(const Expr& expr, Variable variable) {
  if (!Contains(expr, variable)) return 0.0;
  if (expr.op() == Op::kVariable) return 1.0;
  const std::vector<Expr> operands = expr.Children();
  if (expr.op() == Op::kPow && operands[0].op() == Op::kAbs) {
    const Expr inner = operands[0].Argument();
    return Product({OuterDerivative(expr), inner, Derivative(inner, variable)});
  }
  if (operands.size() == 1) return OuterDerivative(expr) * Derivative(operands[0], variable);
  std::vector<Expr> terms;
  for (size_t i = 0; i < operands.size(); ++i) {
    terms.push_back(Derivative(operands[i], variable));
    if (expr.op() == Op::kMul && !terms.back().is_zero()) {
      std::vector<Expr> factors = operands;
      factors[i] = terms.back();
      terms.back() = Product(factors);
    }
  }
  return Sum(terms);
}

Expr Expand(const Expr& expr) {
  constexpr size_t kMostProducts = 64;
  if (!Contains(expr, Op::kAdd)) return expr;
  std::vector<Expr> expanded;
  for (const Expr& term : Summands(expr)) {
    if (!Contains(term, Op::kAdd)) {
      expanded.push_back(term);
      continue;
    }
    std::vector<Expr> products{1.0};
    for (const Expr& factor : Factors(term)) {
      std::vector<Expr> parts = Summands(factor.op() == Op::kAdd ? Expand(factor) : factor);
      if (parts.size() * products.size() > kMostProducts) parts = {factor};
      std::vector<Expr> next;
      for (const Expr& product : products) {
        for (const Expr& part : parts) next.push_back(product * part);
      }
      products = std::move(next);
    }
    expanded.push_back(Sum(products));
  }
  return Sum(expanded);
}

double Evaluate(const Expr& expr, const std::function<double(Variable)>& value_of) {
  std::vector<double> stack;
  for (const Node& node : expr.nodes()) {
    if (node.arity == 0) {
      stack.push_back(node.op == Op::kConstant ? node.value : value_of(node.variable()));
    } else if (node.arity == 1) {
      double& x = stack.back();
      x = node.op == Op::kPow ? std::pow(x, node.value) : ApplyToNumber(node.op, x);
    }
    for (int i = 1; i < node.arity; ++i) {
      const double last = stack.back();
      stack.pop_back();
      stack.back() = node.op == Op::kAdd ? stack.back() + last : stack.back() * last;
    }
  }
  return stack.back();
}

double Complexity(const Expr& expr) {
  double complexity = 0;
  for (const Node& node : expr.nodes()) {
    if (node.op == Op::kConstant) {
      complexity += node.tunable ? 1 : 0.25;
    } else if (node.op == Op::kPow) {
      complexity += 0.25 * std::clamp(std::abs(node.value), 2.0, 12.0) + (node.value < 1 ? 0.5 : 0);
    } else {
      complexity += node.arity > 1 ? 0.25 * (node.arity - 1) : 1;
    }
  }
  return complexity;
}

}  // namespace leastaction
