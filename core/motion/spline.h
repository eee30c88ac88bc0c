#pragma once

#include <span>

#include "core/base/statistics.h"

namespace leastaction {

// A penalised B-spline of degree seven on even knots. It acts as a sharp low-pass filter on noisy
// samples, as a high-order interpolant on clean ones, and takes uneven steps and gaps.
class Spline {
 public:
  static constexpr int kOrder = 8;  // The degree plus one.

  Spline() = default;

  // Passes frequencies below `cutoff`, in radians a second. Where `folds` is not zero, each row
  // whose index leaves the remainder `fold` is left out.
  Spline(std::span<const double> times, std::span<const double> values, double cutoff,
         size_t folds = 0, size_t fold = 0);

  bool empty() const { return coefficients_.empty(); }

  // The value, or its first or second derivative.
  double At(double time, int derivative = 0) const;

 private:
  double start_ = 0;
  double rate_ = 1;  // Knots in a second.
  double offset_ = 0;
  Series coefficients_;
};

}  // namespace leastaction
