#pragma once

#include <string>

#include "leastaction/v1/job.pb.h"

namespace leastaction::client {

// Shows a job's events on standard error: as a live bar at a terminal, and otherwise as a line for
// each stage and each new best model.
class ProgressDisplay {
 public:
  ProgressDisplay();
  ~ProgressDisplay();  // Takes the bar away.

  void Show(const v1::JobEvent& event);

 private:
  bool terminal_;
  std::string last_line_;
};

}  // namespace leastaction::client
