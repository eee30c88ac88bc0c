#include "core/motion/smoothing.h"

#include <algorithm>
#include <cmath>

#include "core/motion/spline.h"

namespace leastaction {
namespace {

double LeftOutError(const std::vector<Stretch>& stretches, double cutoff, size_t folds_run) {
  constexpr size_t kFolds = 7;
  Series errors;
  for (const Stretch& stretch : stretches) {
    for (size_t fold = 0; fold < folds_run; ++fold) {
      const Spline spline(stretch.times, stretch.values, cutoff, kFolds, fold);
      // The ends would be extrapolated, which says little about the rest.
      for (size_t i = fold; i + 3 < stretch.times.size(); i += kFolds) {
        if (i >= 3) errors.push_back(std::abs(spline.At(stretch.times[i]) - stretch.values[i]));
      }
    }
  }
  const double cap = 5 * Quantile(errors, 0.95);
  for (double& error : errors) error = std::min(error, cap);
  return Rms(errors);
}

}  // namespace

Smoothing ChooseSmoothing(const std::vector<Stretch>& stretches) {
  size_t rows = 0;
  double duration = 0;
  double longest = 0;
  for (const Stretch& stretch : stretches) {
    rows += stretch.times.size();
    duration += stretch.times.back() - stretch.times.front();
    longest = std::max(longest, stretch.times.back() - stretch.times.front());
  }
  const size_t folds_run = std::clamp<size_t>(8000 / rows, 1, 7);
  const double highest = 6 * rows / duration;
  Smoothing best{highest, INFINITY};
  const auto consider = [&](double cutoff) {
    const double error = LeftOutError(stretches, cutoff, folds_run);
    if (error < best.error) best = {cutoff, error};
    return error;
  };
  // Every other rung of the ladder, and then the two beside the best.
  constexpr double kRung = 1.4;
  const double first = highest / std::pow(kRung, 4);
  const double at_first = first * longest > 4 ? consider(first) : 0;
  double cutoff = first / Square(kRung);
  while (cutoff * longest > 4) {
    const double error = consider(cutoff);
    if (error > 2 * best.error) break;
    cutoff /= Square(kRung);
  }
  // The top rungs cost the most, and cannot win where smoothing has clearly paid.
  if (!(best.error < 0.8 * at_first)) {
    consider(highest);
    consider(highest / Square(kRung));
  }
  for (const double beside : {best.cutoff * kRung, best.cutoff / kRung}) {
    if (beside < highest && beside * longest > 4) consider(beside);
  }
  return best;
}

}  // namespace leastaction
