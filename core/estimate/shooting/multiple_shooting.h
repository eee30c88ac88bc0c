// Multiple shooting: least squares between the integrated model, as its sensors would show it, and
// the raw samples, with a free start state for each segment.
#pragma once

#include "core/estimate/shooting/misfit.h"

namespace leastaction {

struct ShootingOptions {
  Rig::Freedom freedom = Rig::Freedom::kAll;  // With none, only the start states are fitted.
  int most_iterations = 12;
  double tolerance = 2e-3;  // Stops when a step would gain less than this share of the loss.
};

inline constexpr ShootingOptions kStartsOnly{Rig::Freedom::kNone, 8, 1e-2};

// Segments that are not tied are held together by the energy balance. The fit is invalid if the
// model cannot be integrated, or if its ties will not close.
ShootingFit FitByShooting(const Motion& motion, const Model& model, Segments segments,
                          const Deadline& deadline, const ShootingOptions& options = {});

// Starts those of the segments that begin within the fit's where its model runs there. That is
// closer to the best start than the smoother is.
void WarmStart(const ShootingFit& fit, const Motion& motion, Segments& segments);

}  // namespace leastaction
