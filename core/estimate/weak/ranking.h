// First-order forecasts of what one term more or fewer does to a weak fit.
#pragma once

#include <vector>

#include "core/estimate/weak/fit.h"

namespace leastaction {

struct Move {
  size_t index;
  double loss;
};

// Best first. A term is not offered if its coefficient would start out of its bounds.
std::vector<Move> RankAdditions(const WeakForm& form, const WeakFit& fit,
                                const std::vector<ColumnPtr>& candidates);

// A few terms of L that the fit's own can mimic to within about its loss, on the recorded motion.
std::vector<ColumnPtr> LookAlikes(const WeakForm& form, const WeakFit& fit,
                                  const std::vector<ColumnPtr>& candidates);

// By the Wald statistic, least needed first.
std::vector<Move> RankRemovals(const WeakForm& form, const WeakFit& fit);

}  // namespace leastaction
