#pragma once

#include <vector>

#include "core/estimate/segment.h"
#include "core/expression/program.h"
#include "core/mechanics/model.h"

namespace leastaction {

// A model's accelerations, compiled as a function of the state and of its parameters: the
// coefficients that are not fixed, and then the tunable inner constants. Thread-safe.
class FreeModel {
 public:
  // With `free` false there are no parameters.
  FreeModel(const Motion& motion, Model model, bool free);

  const Motion& motion() const { return motion_; }
  const Series& initial_parameters() const { return initial_; }
  Model WithParameters(const Series& parameters) const;

  // Both take the inputs of a Tape, with Extras as the caller's own.
  const Program& accelerations() const { return accelerations_; }
  // The derivatives of the accelerations: by each position, velocity and parameter in turn.
  const Program& slopes() const { return slopes_; }

  // For a segment that is integrated in steps of `step` seconds.
  Series Extras(const Series& parameters, const Segment& segment, double step) const;

 private:
  const Motion& motion_;
  Model model_;
  Program accelerations_, slopes_, contacts_;
  Series initial_, constants_;
};

}  // namespace leastaction
