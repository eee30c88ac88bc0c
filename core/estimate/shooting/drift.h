#pragma once

#include "core/estimate/shooting/multiple_shooting.h"

namespace leastaction {

// Where nothing holds a driven rig in place, the error of a long run is mostly drift. That gives a
// constant force far better than short stretches do, and all else far worse. This is the fit with
// the constant forces under which free runs from its first states drift least; invalid if they
// still do, or if springs hold the rig.
ShootingFit WithoutDrift(const Motion& motion, const ShootingFit& apart, const Deadline& deadline);

}  // namespace leastaction
