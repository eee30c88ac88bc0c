#pragma once

#include <optional>

#include "core/base/deadline.h"
#include "core/discover.h"
#include "core/score.h"
#include "core/select/reporter.h"

namespace leastaction::arm {

// Fits a serial chain to a recording that MayBeAnArm. Nothing where it is too short for that, or
// plainly of a linear rig.
std::optional<Result> FindLaw(const Recording& recording, Reporter& reporter,
                              const Deadline& deadline);

// For a model with definitions, whose recording has its coordinates and inputs. Fills in the
// torques and, unless the law is broken, the shifts and a standing of kHolds. Throws InputError
// unless each joint has one effort of its own.
void ScoreTorques(const Model& model, const Recording& recording, const Deadline& deadline,
                  Score& score);

}  // namespace leastaction::arm
