#pragma once

#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "core/mechanics/model.h"

namespace leastaction {

struct State {
  Series positions, velocities;
};

// Forces and inputs at rising times, held beyond the ends. Rows that are as dense as the
// recording's are joined as the fit joined them, and sparser ones by straight lines.
struct ForceSeries {
  Series times;
  std::vector<Series> values;  // By coordinate; empty for one without a force.
  std::vector<Series> inputs;  // For each of the model's; empty for one that stays at zero.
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
