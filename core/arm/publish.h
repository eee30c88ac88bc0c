#pragma once

#include "core/arm/estimate.h"
#include "core/estimate/findings.h"

namespace leastaction::arm {

// L in each link's angular velocity w, the velocity v of its origin and the upward direction, all
// in its own frame. `signs` are those by which the efforts were multiplied.
Model Published(const Estimate& estimate, const Recording& recording, const Vector& signs,
                bool in_newtons);

// Of the samples that are used.
TorqueFit CompareEfforts(const Log& log, const Matrix& model);

// The errors over the variations of the efforts. Gravity's steady load would flatter any model.
double ErrorOverVariation(const Log& log, const TorqueFit& torques);

}  // namespace leastaction::arm
