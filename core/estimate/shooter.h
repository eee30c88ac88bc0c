#pragma once

#include "core/estimate/shooting.h"

namespace leastaction {

// Minimises the loss of a model along given segments, as far as the nearest valley.
class Shooter {
 public:
  Shooter(const FreeModel& model, Segments segments, const Deadline& deadline);

  // The shot is invalid if it has ties that would not close.
  Shot Run(const ShootingOptions& options) &&;

 private:
  struct Outcome {
    double gain = 0;  // As a share of the loss.
    bool foreseen = false;
  };

  void Descend(const ShootingOptions& options);
  Outcome Step(double tolerance);
  void KeepBetterSegments(Shot& trial) const;
  bool CloseTies(const ShootingOptions& options);
  bool RefineSteps();

  const FreeModel& model_;
  const Motion& motion_;
  const Deadline& deadline_;
  Series parameters_;
  Shot shot_;
  double damping_ = 1e-10;
  bool systematic_ = false;
};

}  // namespace leastaction
