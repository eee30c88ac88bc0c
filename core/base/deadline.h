#pragma once

#include <algorithm>
#include <chrono>
#include <stop_token>
#include <utility>

namespace leastaction {

// Says when work must end: on request or by the clock. Thread-safe.
class Deadline {
 public:
  Deadline() = default;
  // `seconds` of zero means no limit.
  Deadline(std::stop_token stop, double seconds) : stop_(std::move(stop)) {
    if (seconds > 0) {
      const std::chrono::duration<double> limit(std::min(seconds, 1e8));
      end_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(limit);
    }
  }

  bool cancelled() const { return stop_.stop_requested(); }
  bool passed() const { return cancelled() || Clock::now() >= end_; }

  // The deadline of a stage that may take `fraction` of the time left.
  Deadline Share(double fraction) const {
    Deadline share = *this;
    if (const auto now = Clock::now(); end_ != Clock::time_point::max() && end_ > now) {
      share.end_ = now + std::chrono::duration_cast<Clock::duration>((end_ - now) * fraction);
    }
    return share;
  }

 private:
  using Clock = std::chrono::steady_clock;
  std::stop_token stop_;
  Clock::time_point end_ = Clock::time_point::max();
};

}  // namespace leastaction
