#include "core/estimate/worth.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// One term must lower the logarithm of the systematic error by this much …
constexpr double kLogGainPerTerm = 0.45;
// … and χ² by this much: over five standard deviations, since it is the best of many.
constexpr double kChiSquaredPerTerm = 32;
// Errors below these shares of the motion call for no term. The first may be the integrator's.
// Dry friction is rounded off at rest, and Coulomb's law is itself no finer than the second.
constexpr double kResolution = 5e-6;
constexpr double kDryResolution = 6e-4;

}  // namespace

uint32_t AnglesUsedAsLengths(const std::vector<Term>& terms, double least_power) {
  uint32_t angles = 0;
  uint32_t lengths = 0;
  for (const Term& term : terms) {
    if (term.kind != TermKind::kLagrangian) continue;
    const std::vector<Expr> factors = Factors(term.shape);
    for (const Expr& factor : factors) {
      const uint32_t positions = CoordinatesIn(factor, Quantity::kPosition);
      const double power = factor.op() == Op::kPow ? factor.root().value : 1;
      if (Contains(factor, Op::kSin) || Contains(factor, Op::kCos)) {
        angles |= positions;
      } else if (power + factors.size() - 1 >= least_power) {
        lengths |= positions;
      }
    }
  }
  return angles & lengths;
}

double Price(const Term& term) {
  if (term.kind != TermKind::kDissipation) return 0.9 + 0.08 * Complexity(term.shape);
  // Friction acts on a difference of velocities far more often than on a sum.
  const bool on_sum = Contains(term.shape, Op::kAdd) && !Contains(term.shape, Op::kMul);
  return (on_sum ? 0.8 : 0.4) + 0.03 * Complexity(term.shape);
}

double Price(const std::vector<Term>& terms) {
  double price =
      0.75 * TunableMagnitudes(terms).size() + 0.3 * std::popcount(AnglesUsedAsLengths(terms, 1));
  for (const Term& term : terms) {
    price += Price(term);
    // A sine beside its cosine is no new idea, only an offset of the angle.
    const auto is_its_cosine = [&](const Term& other) {
      return other.shape == Cos(term.shape.Argument());
    };
    if (term.shape.op() == Op::kSin && std::ranges::any_of(terms, is_its_cosine)) price -= 0.3;
  }
  return price;
}

Worth::Worth(const Misfit& reference, const std::vector<Term>& terms) : noise_(reference.noise) {
  const double resolution =
      std::ranges::any_of(terms, &Term::IsDryFriction) ? kDryResolution : kResolution;
  slack_ = Square(resolution) +
           reference.total * kChiSquaredPerTerm / reference.samples / kLogGainPerTerm;
  at_floor_ =
      reference.valid() && reference.systematic() < 0.15 * reference.total + 4 * Square(resolution);
}

double Worth::operator()(double before, double after) const {
  if (after > before) return -(*this)(after, before);
  return std::log1p((before - after) / (std::max(after - noise_, 0.0) + slack_)) / kLogGainPerTerm;
}

}  // namespace leastaction
