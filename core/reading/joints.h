#pragma once

#include "core/reading/recording.h"
#include "core/reading/sheet.h"

namespace leastaction {

inline constexpr size_t kMostJoints = 7;

// As against a current, whose gain is unknown.
bool NamesTorque(const Label& label);

// Some loggers write the angles to one file and the efforts to another, row for row. Such tables
// become one.
void JoinEffortsToAngles(std::vector<Table>& tables);

// Where a robot's log has an effort for each of three or more joints, settles those as coordinates
// and inputs in their order, and leaves the rest out. Joints may then move alike, and a torque may
// follow its angle, which would elsewhere cost a channel its place.
void ClaimJoints(Sheet& sheet);

// Puts the inputs in the order of their joints, where both are numbered alike.
void PairEffortsByNumber(Recording& recording);

// Whether it has from two to kMostJoints coordinates that may be angles, and an effort for each:
// the inputs in their order, or the measured forces.
bool MayBeAnArm(const Recording& recording);

}  // namespace leastaction
