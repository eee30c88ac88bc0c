#pragma once

#include "core/base/statistics.h"
#include "core/motion/spline.h"
#include "core/reading/recording.h"

namespace leastaction {

// An input as it acts on a forecast. The series must outlive it.
class Signal {
 public:
  // Of `input`, only the delay, the hold and the step count.
  Signal(const Series& times, const Series& values, const Input& input);

  // A held signal takes its value from `since`, the start of the step, so that no step sees a jump.
  double At(double time, double since) const;

  // The first time after this one at which it has a corner or a jump.
  double NextCorner(double time) const;

  bool jumps() const { return held_; }

 private:
  // The first row that acts later than this time.
  size_t RowAfter(double time) const;

  const Series& times_;
  const Series& values_;
  double delay_;
  bool held_ = false;
  Spline curve_;
};

}  // namespace leastaction
