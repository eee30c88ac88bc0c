#pragma once

#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "core/mechanics/model.h"

namespace leastaction {

struct State {
  Series positions, velocities;
};

// Forces at rising times, joined by straight lines and held beyond the ends.
struct ForceSeries {
  Series times;
  std::vector<Series> values;  // By coordinate; empty for one without a force.
};

struct Forecast {
  Series times;  // Fewer than were asked for if the forecast ended early.
  std::vector<Series> positions, velocities;
  std::string ended_early;  // The reason, if it did.
};

// Integrates the model from `start` at times[0]. Dry friction sticks and slips. Throws InputError
// for arguments that do not fit the model.
Forecast Predict(const Model& model, const State& start, const Series& times,
                 const ForceSeries& forces = {}, const Deadline& deadline = {});

// The accelerations at one state, with no force applied.
Series Accelerations(const Model& model, const State& state);

}  // namespace leastaction
