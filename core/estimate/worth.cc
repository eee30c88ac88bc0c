#include "core/estimate/worth.h"

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// One term must lower the logarithm of the systematic error by this much …
constexpr double kLogGainPerTerm = 0.5;
// … and χ² by this much: over five standard deviations, since it is the best of many.
constexpr double kChiSquaredPerTerm = 28;
// Errors below these shares of the motion may be the integrator's. Dry friction is rounded off.
constexpr double kResolution = 5e-6;
constexpr double kDryResolution = 3e-4;

}  // namespace

double Price(const Term& term) {
  if (term.kind != TermKind::kDissipation) return 0.9 + 0.08 * Complexity(term.shape);
  // Friction acts on a difference of velocities far more often than on a sum.
  const bool on_sum = Contains(term.shape, Op::kAdd) && !Contains(term.shape, Op::kMul);
  return (on_sum ? 0.7 : 0.3) + 0.03 * Complexity(term.shape);
}

double Price(const std::vector<Term>& terms) {
  double price = 0.9 * TunableMagnitudes(terms).size();
  for (const Term& term : terms) {
    price += Price(term);
    // A sine beside its cosine is no new idea, only an offset of the angle.
    const auto is_its_cosine = [&](const Term& other) { return other.shape == Cos(term.shape.Argument()); };
    if (term.shape.op() == Op::kSin && std::ranges::any_of(terms, is_its_cosine)) price -= 0.3;
  }
  return price;
}

Worth::Worth(const Misfit& reference, const std::vector<Term>& terms) : noise_(reference.noise) {
  const double resolution = std::ranges::any_of(terms, &Term::IsDryFriction) ? kDryResolution : kResolution;
  slack_ = Square(resolution) + reference.total * kChiSquaredPerTerm / reference.samples / kLogGainPerTerm;
  at_floor_ = reference.valid() && reference.systematic() < 0.15 * reference.total + 4 * Square(resolution);
}

double Worth::operator()(double before, double after) const {
  if (after > before) return -(*this)(after, before);
  return std::log1p((before - after) / (std::max(after - noise_, 0.0) + slack_)) / kLogGainPerTerm;
}

}  // namespace leastaction
