#pragma once

#include "core/estimate/findings.h"
#include "core/estimate/shooting/misfit.h"

namespace leastaction {

// A few pieces beside the model: its fitted segments, and then one free forecast of the last fifth
// of the motion.
LongForecast ForecastToTheEnd(const Motion& motion, const ShootingFit& fit,
                              const Deadline& deadline);

// One run of the model along each of a few whole pieces, from the fit's first state there.
ShootingFit RunFree(const Motion& motion, const ShootingFit& fit, const Deadline& deadline);
std::vector<Trace> DrawFreeRuns(const Motion& motion, const ShootingFit& free);

std::vector<Decay> Decays(const Motion& motion, const ShootingFit& fit, const Deadline& deadline);

}  // namespace leastaction
