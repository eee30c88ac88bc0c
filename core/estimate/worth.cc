#include "core/estimate/worth.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// One term must lower the logarithm of the systematic error by this much …
constexpr double kLogGainPerTerm = 0.6;
// … and χ² by this much: six standard deviations, since it is the best of many.
constexpr double kChiSquaredPerTerm = 36;
// Errors below these shares of the motion may be the integrator's. Dry friction is rounded off.
constexpr double kResolution = 5e-6;
constexpr double kDryResolution = 1.5e-4;
// Dry friction also marks a real rig. There, finer corrections to L describe the encoder, not the
// law.
constexpr double kRigResolution = 6e-4;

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
  if (term.kind != TermKind::kDissipation) {
    // A factor in front of a sum does not make one term of it.
    double parts = 1;
    for (const Expr& factor :
         Contains(term.shape, Op::kAdd) ? Factors(term.shape) : std::vector<Expr>()) {
      parts *= std::ranges::count_if(Summands(factor), std::not_fn(&Expr::is_constant));
    }
    return 0.9 * parts + 0.08 * Complexity(term.shape);
  }
  // Friction acts on a difference of velocities far more often than on a sum.
  const bool on_sum = Contains(term.shape, Op::kAdd) && !Contains(term.shape, Op::kMul);
  return (on_sum ? 0.6 : 0.29) + 0.02 * Complexity(term.shape);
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

Worth::Worth(const Misfit& reference, bool dry)
    : noise_(reference.noise),
      chance_(reference.total * kChiSquaredPerTerm / reference.samples / kLogGainPerTerm),
      dry_(dry) {}

double Worth::operator()(double before, double after, bool resizes_lagrangian) const {
  if (after > before) return -(*this)(after, before, resizes_lagrangian);
  const double resolution = !dry_                ? kResolution
                            : resizes_lagrangian ? kRigResolution
                                                 : kDryResolution;
  const double scale = std::max(after - noise_, 0.0) + chance_ + Square(resolution);
  return std::log1p((before - after) / scale) / kLogGainPerTerm;
}

bool IsAtFloor(const Misfit& misfit, bool dry) {
  return misfit.valid() && misfit.IsNoise(4 * Square(dry ? kDryResolution : kResolution));
}

}  // namespace leastaction
