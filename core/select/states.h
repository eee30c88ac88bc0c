// States at which to look at a model.
#pragma once

#include <vector>

#include "core/expression/by_variable.h"
#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

using States = std::vector<ByVariable<double>>;

// Smoothed states, with their signals, from all through the recording.
States RecordedStates(const Motion& motion, size_t count = 100);

// Each with its positions and velocities moved part of the way to those of other states. They lie
// within the recorded ranges, but off whatever the motion conserves.
States Beside(const States& recorded, int coordinates);

// By coordinate, then by state.
std::vector<Series> AccelerationsAt(const Model& model, const States& states);

bool HasPositiveMass(const Model& model, const States& states);

}  // namespace leastaction
