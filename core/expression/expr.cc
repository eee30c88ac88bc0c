#include "core/expression/expr.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/program.h"

namespace leastaction {
namespace {

Expr Constant(double value, bool tunable) { return tunable ? Expr::Tunable(value) : Expr(value); }

Expr Added(const Expr& a, const Expr& b) {
  return Constant(a.root().value + b.root().value, a.root().tunable || b.root().tunable);
}

bool IsInteger(double x) { return x == std::round(x); }

// Sorts pairs by their first member, and joins the second members of equal ones.
template <typename Value, typename Combine>
void MergeEqual(std::vector<std::pair<Expr, Value>>& pairs, Combine combine) {
  const auto before = [](const auto& a, const auto& b) { return a.first < b.first; };
  if (!std::ranges::is_sorted(pairs, before)) std::ranges::stable_sort(pairs, before);
  size_t kept = 0;
  for (size_t i = 1; i < pairs.size(); ++i) {
    if (pairs[i].first == pairs[kept].first) {
      pairs[kept].second = combine(pairs[kept].second, pairs[i].second);
    } else if (++kept != i) {
      pairs[kept] = std::move(pairs[i]);
    }
  }
  if (!pairs.empty()) pairs.resize(kept + 1);
}

template <typename Visit>
void ForEachOperand(const std::vector<Expr>& operands, Op op, Visit visit) {
  for (const Expr& operand : operands) {
    if (operand.op() != op) {
      visit(operand);
      continue;
    }
    for (const Expr& child : operand.Children()) visit(child);
  }
}

bool LeadsWithMinus(const Expr& x) {
  const Expr first = x.op() == Op::kAdd ? x.Children().front() : x;
  return SplitCoefficient(first).first.root().value < 0;
}

}  // namespace

Expr Expr::Tunable(double constant) {
  Expr expr(constant);
  expr.nodes_[0].tunable = true;
  return expr;
}

Expr Expr::Join(Op op, std::span<const Expr> children, double value) {
  size_t size = 1;
  for (const Expr& child : children) size += child.nodes_.size();
  Expr joined;
  joined.nodes_.clear();
  joined.nodes_.reserve(size);
  for (const Expr& child : children) {
    joined.nodes_.insert(joined.nodes_.end(), child.nodes_.begin(), child.nodes_.end());
  }
  joined.nodes_.push_back({.op = op,
                           .arity = static_cast<uint16_t>(children.size()),
                           .size = static_cast<uint32_t>(joined.nodes_.size() + 1),
                           .value = value});
  return joined;
}

Expr Expr::Subtree(size_t index) const {
  Expr subtree;
  const Node* end = nodes_.data() + index + 1;
  subtree.nodes_.assign(end - nodes_[index].size, end);
  return subtree;
}

std::vector<Expr> Expr::Children() const {
  std::vector<Expr> children;
  children.reserve(root().arity);
  for (size_t end = nodes_.size() - 1; end > 0; end -= nodes_[end - 1].size) {
    children.push_back(Subtree(end - 1));
  }
  std::ranges::reverse(children);
  return children;
}

size_t Expr::Hash() const {
  uint64_t hash = 0;
  for (const Node& node : nodes_) {
    hash ^= std::bit_cast<uint64_t>(node.value + 0.0) + static_cast<uint64_t>(node.op) * 31 +
            node.arity;
    hash = std::rotl(hash, 23) * 0x9E3779B97F4A7C15ULL;
  }
  return hash;
}

std::weak_ordering Expr::operator<=>(const Expr& other) const {
  // Small before large puts x before cos(x), as a person would.
  if (nodes_.size() != other.nodes_.size()) return nodes_.size() <=> other.nodes_.size();
  for (size_t i = 0; i < nodes_.size(); ++i) {
    const Node& a = nodes_[i];
    const Node& b = other.nodes_[i];
    if (a.op != b.op) return a.op <=> b.op;
    if (a.arity != b.arity) return a.arity <=> b.arity;
    if (const auto order = std::weak_order(a.value, b.value); std::is_neq(order)) return order;
  }
  return std::weak_ordering::equivalent;
}

std::pair<Expr, Expr> SplitCoefficient(const Expr& term) {
  if (term.is_constant()) return {term, 1.0};
  if (term.op() != Op::kMul || term.nodes_[0].op != Op::kConstant) return {1.0, term};
  const std::vector<Expr> factors = term.Children();
  if (!factors[0].is_constant()) return {1.0, term};
  const auto rest = std::span(factors).subspan(1);
  return {factors[0], rest.size() == 1 ? rest[0] : Expr::Join(Op::kMul, rest)};
}

Expr Sum(const std::vector<Expr>& terms) {
  Expr constant;
  std::vector<std::pair<Expr, Expr>> shapes;
  ForEachOperand(terms, Op::kAdd, [&](const Expr& term) {
    if (term.is_constant()) {
      constant = Added(constant, term);
      return;
    }
    auto [coefficient, shape] = SplitCoefficient(term);
    shapes.emplace_back(std::move(shape), std::move(coefficient));
  });
  MergeEqual(shapes, Added);
  std::vector<Expr> children;
  for (const auto& [shape, coefficient] : shapes) {
    if (!coefficient.is_zero()) children.push_back(coefficient * shape);
  }
  if (!constant.is_zero() || children.empty()) children.push_back(constant);
  return children.size() == 1 ? children[0] : Expr::Join(Op::kAdd, children);
}

Expr Product(const std::vector<Expr>& factors) {
  double value = 1;
  bool tunable = false;
  std::vector<std::pair<Expr, double>> powers;
  std::vector<Expr> exponentials;
  ForEachOperand(factors, Op::kMul, [&](const Expr& factor) {
    if (factor.is_constant()) {
      value *= factor.root().value;
      tunable |= factor.root().tunable;
    } else if (factor.op() == Op::kExp) {
      exponentials.push_back(factor.Argument());
    } else if (factor.op() == Op::kPow) {
      powers.emplace_back(factor.Argument(), factor.root().value);
    } else {
      powers.emplace_back(factor, 1.0);
    }
  });
  if (value == 0) return 0.0;
  MergeEqual(powers, std::plus<>());
  if (!exponentials.empty()) powers.emplace_back(Exp(Sum(exponentials)), 1.0);

  std::vector<Expr> children;
  if (value != 1 || tunable) children.push_back(Constant(value, tunable));
  bool settled = true;
  for (const auto& [base, exponent] : powers) {
    children.push_back(Pow(base, exponent));
    settled &= !children.back().is_constant() && children.back().op() != Op::kMul;
  }
  if (!settled) return Product(children);
  if (children.size() < 2) return children.empty() ? 1.0 : children[0];
  if (children.size() == 2 && children[0].is_constant() && children[1].op() == Op::kAdd) {
    std::vector<Expr> terms = children[1].Children();
    for (Expr& term : terms) term = children[0] * term;
    return Sum(terms);
  }
  return Expr::Join(Op::kMul, children);
}

Expr Pow(const Expr& base, double exponent) {
  if (exponent == 0) return 1.0;
  if (exponent == 1) return base;
  if (base.is_constant()) {
    return Constant(std::pow(base.root().value, exponent), base.root().tunable);
  }
  if (base.op() == Op::kExp) return Exp(exponent * base.Argument());
  // (x**2)**0.5 is not x, but a base with a fractional power is already known to be positive.
  if (base.op() == Op::kPow && (IsInteger(exponent) || !IsInteger(base.root().value))) {
    return Pow(base.Argument(), base.root().value * exponent);
  }
  if (base.op() == Op::kMul && IsInteger(exponent)) {
    std::vector<Expr> factors = base.Children();
    for (Expr& factor : factors) factor = Pow(factor, exponent);
    return Product(factors);
  }
  return Expr::Join(Op::kPow, {&base, 1}, exponent);
}

double ApplyToNumber(Op function, double x) { return ApplyCode(CodeOf(function), x, x); }

Expr Apply(Op function, const Expr& argument) {
  if (argument.is_constant()) {
    return Constant(ApplyToNumber(function, argument.root().value), argument.root().tunable);
  }
  if (function == Op::kLog && argument.op() == Op::kExp) return argument.Argument();
  if (function == Op::kLog && argument.op() == Op::kPow &&
      std::fmod(argument.root().value, 2) != 0) {
    return argument.root().value * Log(argument.Argument());
  }
  if (function == Op::kExp) {
    const auto [exponent, rest] = SplitCoefficient(argument);
    if (rest.op() == Op::kLog && !exponent.root().tunable)
      return Pow(rest.Argument(), exponent.root().value);
  }
  if (function != Op::kExp && function != Op::kLog && LeadsWithMinus(argument)) {
    const Expr flipped = -argument;
    const Expr mirrored = Expr::Join(function, {&flipped, 1});
    return function == Op::kSin || function == Op::kSign ? -mirrored : mirrored;
  }
  return Expr::Join(function, {&argument, 1});
}

}  // namespace leastaction
