#pragma once

#include <cmath>
#include <vector>

#include "core/estimate/simulate.h"

// A model run along segments, and how well it follows them under a loss that is quadratic up to
// three standard deviations and logarithmic beyond.
namespace leastaction {

// Squared errors on the fitted samples, relative to the motion's size.
struct Misfit {
  bool valid() const { return std::isfinite(total); }
  // The part that neighbouring samples share, and that is therefore not noise.
  double systematic() const { return total - noise; }
  // Whether that part is small, leaving aside up to `slack` of it.
  bool IsNoise(double slack = 0) const { return systematic() < 0.15 * total + slack; }
  bool IsRounding() const { return total <= 1e-10; }

  double total = INFINITY;
  double noise = 0;
  double samples = 0;
};

struct Shot {
  size_t FittedRows(size_t segment) const {
    return (segments[segment].fitted_end - segments[segment].begin) * spreads.size();
  }

  Model model;
  Segments segments;
  Misfit misfit;
  Series spreads;  // The robust standard deviation of each coordinate's residual.
  std::vector<Track> tracks;
};

// The loss of one segment's fitted samples, in units of the given spreads, and that of all.
double SegmentLoss(const Shot& shot, size_t segment, const Series& spreads);
double TotalLoss(const Shot& shot);

// The factors of a segment's residuals under which their squares have the slope of the loss.
Series RobustWeights(const Shot& shot, size_t segment);

// Sets the spreads, and each segment's scatter. Returns whether the model's own error dominates.
bool MeasureSpreads(const Motion& motion, Shot& shot);

Misfit MeasureMisfit(const Motion& motion, const Shot& shot, size_t parameters);

}  // namespace leastaction
