// Coefficients for a given set of terms, from the weak form.
#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include "core/estimate/weak/form.h"

namespace leastaction {

struct Curvature;

struct WeakFit {
  bool valid() const { return std::isfinite(loss); }
  bool Has(const Term& term) const;
  std::vector<Term> Terms() const;
  WeakFit With(ColumnPtr column) const;  // Not fitted yet.
  WeakFit Without(size_t index) const;   // Not fitted yet.

  std::vector<ColumnPtr> columns;
  Series coefficients;     // Of the columns. Their common scale means nothing.
  double loss = INFINITY;  // The mean squared error in the accelerations, relative to their size.
  std::shared_ptr<const Curvature> curvature;  // Left by FitCoefficients, for RankRemovals.
};

// Builds the columns of `terms` and takes over their coefficients. Terms with no column are
// dropped.
WeakFit FromTerms(const WeakForm& form, const std::vector<Term>& terms);

// The loss of the coefficients as they are.
double LossOf(const WeakForm& form, const WeakFit& fit);

// Minimises ½|A c|² − mean log det M(c). That is convex, and excludes null and degenerate
// Lagrangians.
WeakFit ConvexStart(const WeakForm& form, std::vector<ColumnPtr> columns);

// Levenberg–Marquardt on the residual, from the fit's coefficients or, where they are of no use,
// from the convex start. Terms that their bounds hold at zero are dropped.
WeakFit FitCoefficients(const WeakForm& form, WeakFit fit);

// The same, with the tunable constants inside the terms free as well.
WeakFit FitInnerConstants(const WeakForm& form, WeakFit fit, int most_iterations = 25);

}  // namespace leastaction
