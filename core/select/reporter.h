#pragma once

#include <chrono>

#include "core/discover.h"
#include "core/estimate/prior.h"
#include "core/search/front.h"

namespace leastaction {

// Passes the progress of a fit on, at most five times a second within a stage.
class Reporter {
 public:
  explicit Reporter(const ProgressCallback& callback) : callback_(callback) {}

  // `best` is the refined model, once there is one.
  void Report(Stage stage, double fraction, const Front& front, const Motion& motion,
              const Prior& prior, const std::optional<Model>& best = {});

  // For a search that has no front.
  void Report(Stage stage, double fraction);

 private:
  const ProgressCallback& callback_;
  Progress last_;
  std::chrono::steady_clock::time_point last_time_;
};

}  // namespace leastaction
