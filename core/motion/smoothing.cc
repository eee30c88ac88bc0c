#include "core/motion/smoothing.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/motion/spline.h"
#include "core/policy.h"

namespace leastaction {
namespace {

constexpr double kRung = 1.4;  // Between the cutoffs that are tried.

double LeftOutError(const std::vector<Samples>& stretches, double cutoff, size_t folds_run) {
  constexpr size_t kFolds = 7;
  Series errors;
  for (const Samples& stretch : stretches) {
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

double RmsAcceleration(const std::vector<Samples>& stretches, double cutoff) {
  Series accelerations;
  for (const Samples& stretch : stretches) {
    const Spline spline(stretch.times, stretch.values, cutoff);
    const size_t rows = stretch.times.size(), margin = rows / 20;
    for (size_t row = margin; row + margin < rows; row += rows * stretches.size() / 1000 + 1)
      accelerations.push_back(spline.At(stretch.times[row], 2));
  }
  return Rms(accelerations);
}

// As the cutoff rises, the accelerations of a motion level off, and those of noise grow without
// end.
Smoothing BelowColouredNoise(const std::vector<Samples>& stretches, const Smoothing& best,
                             double longest) {
  double above = RmsAcceleration(stretches, best.cutoff);
  for (double cutoff = best.cutoff; cutoff * longest > 4 * kRung; cutoff /= kRung) {
    const double below = RmsAcceleration(stretches, cutoff / kRung);
    const double growth = std::log(std::exchange(above, below) / below) / std::log(kRung);
    if (cutoff == best.cutoff && growth < policy::kNoisyGrowth) break;
    if (growth > policy::kLevelGrowth) continue;
    const double error = LeftOutError(stretches, cutoff, 1);
    double size = 0;
    for (const Samples& stretch : stretches)
      size = std::max(size, StandardDeviation(stretch.values));
    return error < policy::kMostColouredNoise * size ? Smoothing{cutoff, error} : best;
  }
  return best;
}

}  // namespace

Smoothing ChooseSmoothing(const std::vector<Samples>& stretches) {
  size_t rows = 0;
  double duration = 0;
  double longest = 0;
  for (const Samples& stretch : stretches) {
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
  return BelowColouredNoise(stretches, best, longest);
}

}  // namespace leastaction
