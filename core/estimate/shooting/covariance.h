#pragma once

#include <vector>

#include "core/estimate/shooting/energy_balance.h"

namespace leastaction {

// Of the fitted parameters, from the linearisation about their fit. Where the segments are not
// tied, the energy balance counts too, and the scatter between stretches of the recording widens
// the result.
//
// The rig's other parameters are those of terms that the fit left at zero. If the data has such a
// term, the result also covers the bias from leaving it out.
// Chains whose ties do not hold within chance pin the numbers no better than their parts do.
Matrix Covariance(const NormalEquations& normal, const EnergyBalance& balance,
                  const std::vector<size_t>& fitted, bool ties_hold = true);

}  // namespace leastaction
