#include "core/search/origin.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/expression/by_variable.h"

namespace leastaction {
namespace {

constexpr int kHighestPower = 4;

// Of degree two in any coordinates, or a low power of one.
bool IsSpring(const Term& term) {
  if (term.kind != TermKind::kLagrangian || CoordinatesIn(term.shape, Quantity::kVelocity) != 0)
    return false;
  double degree = 0;
  for (const Expr& factor : Factors(term.shape)) {
    const bool power = factor.op() == Op::kPow;
    const auto is_linear = [](const Expr& part) {
      return SplitCoefficient(part).second.nodes().size() == 1;
    };
    const double exponent = power ? factor.root().value : 1;
    if (!std::ranges::all_of(Summands(power ? factor.Argument() : factor), is_linear) ||
        exponent < 1 || exponent != std::round(exponent))
      return false;
    degree += exponent;
  }
  return degree <= (std::has_single_bit(CoordinatesIn(term.shape)) ? kHighestPower : 2);
}

// By Newton's method on one coordinate at a time. NaN for one that nothing holds nearby.
Series Balance(const Motion& motion, const Expr& lagrangian) {
  const int n = motion.size();
  Series q;
  std::vector<Expr> forces, stiffnesses;
  for (int i = 0; i < n; ++i) {
    q.push_back(motion.scales[i].mean);
    forces.push_back(Derivative(lagrangian, PositionOf(i)));
    stiffnesses.push_back(Derivative(forces[i], PositionOf(i)));
  }
  const auto at_rest = [&](Variable x) {
    return x.quantity == Quantity::kPosition ? q[x.coordinate] : 0.0;
  };
  for (int step = 0; step < (n == 1 ? 20 : 200 * n); ++step) {
    const double change =
        Evaluate(forces[step % n], at_rest) / Evaluate(stiffnesses[step % n], at_rest);
    if (std::isfinite(change)) q[step % n] -= change;
  }
  for (int i = 0; i < n; ++i) {
    const Scale& scale = motion.scales[i];
    if (stiffnesses[i].is_zero() || !(std::abs(q[i] - scale.mean) < 2 * scale.position)) q[i] = NAN;
  }
  return q;
}

}  // namespace

Series Equilibrium(const Motion& motion, const Expr& lagrangian, const Series& otherwise) {
  Series q = Balance(motion, lagrangian);
  for (int i = 0; i < motion.size(); ++i) {
    if (std::isnan(q[i])) q[i] = otherwise[i];
    if (std::abs(q[i]) < kNearZero * motion.scales[i].position) q[i] = 0;
  }
  return q;
}

std::optional<std::vector<Term>> Centred(const Motion& motion, const std::vector<Term>& terms) {
  if (std::ranges::none_of(
          terms, [](const Term& t) { return IsSpring(t) && t.shape.op() == Op::kVariable; }))
    return std::nullopt;
  std::vector<Term> centred;
  Expr springs;
  for (const Term& term : terms) {
    if (IsSpring(term)) springs = springs + term.coefficient * term.shape;
    if (!IsSpring(term)) centred.push_back(term);
  }
  const Series rest = Balance(motion, springs);
  const auto distance = [&](int i) { return Position(i) + Expr::Tunable(-rest[i]); };
  const auto add = [&](const Expr& shape, const Expr& derivative, double factorial) {
    const double value = Evaluate(derivative, [&](Variable x) { return rest[x.coordinate]; });
    if (!derivative.is_zero()) centred.push_back({TermKind::kLagrangian, shape, value / factorial});
  };
  for (int i = 0; i < motion.size(); ++i) {
    const Expr force = Derivative(springs, PositionOf(i));
    if (force.is_zero()) continue;
    if (std::isnan(rest[i])) return std::nullopt;
    Expr derivative = force;
    for (int power = 2, factorial = 2; power <= kHighestPower; factorial *= ++power)
      add(Pow(distance(i), power), derivative = Derivative(derivative, PositionOf(i)), factorial);
    for (int j = 0; j < i; ++j) add(distance(j) * distance(i), Derivative(force, PositionOf(j)), 1);
  }
  if (CountParameters(centred) > CountParameters(terms)) return std::nullopt;
  return centred;
}

}  // namespace leastaction
