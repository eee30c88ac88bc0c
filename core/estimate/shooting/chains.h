// Where only noise is left, unbroken motion pins the coefficients down far better than segments
// with a start each. No segment is integrated for longer than before, so chaos does not limit a
// chain.
#pragma once

#include "core/estimate/shooting/multiple_shooting.h"

namespace leastaction {

// The mean length of a chain.
double PeriodsOf(const Segments& segments);

// The fit again, with its segments tied into chains of policy::kChainPeriods. It is invalid where
// the ties will not close, or where the misfit would plainly rise far beyond chance.
ShootingFit FitChains(const Motion& motion, const ShootingFit& apart, const Deadline& deadline);

// Whether the chains follow the recording as well as their parts did, but for chance. A missing
// term or a disturbance shows as a misfit that rises.
bool HoldsTogether(const Motion& motion, const ShootingFit& chains, const ShootingFit& apart);

// Whether they hold with no allowance for a drive or a short run.
bool HoldsWithinChance(const ShootingFit& chains, const ShootingFit& apart);

}  // namespace leastaction
