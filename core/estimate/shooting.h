// Multiple shooting: least squares between the integrated model and the raw positions, with a free
// start state for each segment and a loss that gives outliers little weight.
#pragma once

#include "core/estimate/shot.h"

namespace leastaction {

struct ShootingOptions {
  bool free_parameters = true;  // Otherwise only the start states are fitted.
  int most_iterations = 12;
  double tolerance = 2e-3;  // Stops when a step would gain less than this share of the loss.
};

Shot Shoot(const Motion& motion, const Model& model, Segments segments, const Deadline& deadline,
           const ShootingOptions& options = {});

// Starts those of the segments that begin within the shot's where its model runs there. That is
// closer to the best start than the smoother is.
void StartFrom(const Motion& motion, const Shot& shot, Segments& segments);

// Fills in the standard errors of the shot's model. Where the residuals are not white, the scatter
// between segments widens them.
void EstimateErrors(const Motion& motion, Shot& shot, const Deadline& deadline);

}  // namespace leastaction
