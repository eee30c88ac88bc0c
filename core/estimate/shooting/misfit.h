// How well a model follows the segments of a recording.
#pragma once

#include <cmath>
#include <span>
#include <vector>

#include "core/estimate/shooting/integrator.h"

namespace leastaction {

// A mean squared error, relative to the motion's size.
struct Misfit {
  bool valid() const { return std::isfinite(total); }
  // The part that neighbouring samples share, and that is therefore not white noise.
  double systematic() const { return total - noise; }
  // Whether nothing but white noise and the integrator's own error is left.
  bool IsNoise() const;
  bool IsRounding() const;

  double total = INFINITY;
  double noise = 0;
  double samples = 0;
  double redundancy = 1;  // How many samples say as much as one independent one.
  double numerical = 0;   // What the integrator's own error may add.
  int order = 0;          // The highest derivative that a sensor takes.
};

// How well the energy balances along the runs, in the same units and with a sample for each gap.
struct BalanceMisfit {
  // The misfit if the energy may take random kicks of the k-th size.
  Misfit With(size_t k) const { return {totals[k], noise, samples}; }

  Series totals;    // Empty where the balance took no part.
  size_t kick = 0;  // The likeliest size.
  double noise = 0;
  double samples = 0;
};

// A model run along segments.
struct ShootingFit {
  // Of the segment's fitted samples.
  std::span<const double> Residuals(size_t s, size_t column) const {
    return {&tracks[s].residuals[column * segments[s].rows()], segments[s].fitted_rows()};
  }
  size_t CountResiduals(size_t s) const { return segments[s].fitted_rows() * spreads.size(); }

  Model model;
  Segments segments;
  Misfit misfit;
  BalanceMisfit balance;
  Series spreads;  // The robust standard deviation of each column's residual.
  std::vector<Track> tracks;
};

// The loss of one segment's fitted samples, in units of the given spreads, and that of all. It is
// quadratic up to policy::kOutlier standard deviations and logarithmic beyond.
double SegmentLoss(const ShootingFit& fit, size_t segment, const Series& spreads);
double TotalLoss(const ShootingFit& fit);

// The factors of a segment's residuals under which their squares have the slope of the loss.
Series RobustWeights(const ShootingFit& fit, size_t segment);

// Sets the spreads, and each segment's scatter. Returns the correlation of neighbouring residuals.
double MeasureSpreads(const Motion& motion, ShootingFit& fit);

// Misfit::redundancy for that correlation.
double Redundancy(const ShootingFit& fit, double correlation);

// The misfit that a loss of one for each residual stands for.
double UnitMisfit(const Motion& motion, const ShootingFit& fit);

Misfit MeasureMisfit(const Motion& motion, const ShootingFit& fit, size_t parameters);

}  // namespace leastaction
