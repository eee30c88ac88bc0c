#include "core/mechanics/signal.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

Signal::Signal(const Series& times, const Series& values, const Input& input)
    : times_(times), values_(values), delay_(input.delay) {
  constexpr double kDenseEnough = 1.25;  // Times the recording's step.
  constexpr double kPassesAll = 12;      // Radians a row.
  if (times.size() <= Spline::kOrder) return;
  const double step = (times.back() - times.front()) / (times.size() - 1);
  if (!(step < kDenseEnough * input.step)) return;
  held_ = input.held;
  if (!held_) curve_ = Spline(times, values, kPassesAll / step);
}

size_t Signal::RowAfter(double time) const {
  return std::ranges::upper_bound(times_, time, {}, [&](double t) { return t + delay_; }) -
         times_.begin();
}

double Signal::At(double time, double since) const {
  if (!curve_.empty()) return curve_.At(std::clamp(time - delay_, times_.front(), times_.back()));
  const size_t next = RowAfter(held_ ? since : time);
  const size_t after = std::min(next, times_.size() - 1), before = next > 0 ? next - 1 : 0;
  if (held_ || after == before) return values_[before];
  return std::lerp(values_[before], values_[after],
                   (time - delay_ - times_[before]) / (times_[after] - times_[before]));
}

double Signal::NextCorner(double time) const {
  const size_t next = RowAfter(time);
  return next < times_.size() ? times_[next] + delay_ : INFINITY;
}

}  // namespace leastaction
