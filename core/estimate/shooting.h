// Multiple shooting: least squares between the integrated model and the raw positions, with a free
// start state for each segment and a loss that gives outliers little weight.
#pragma once

#include <cmath>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/segment.h"
#include "core/mechanics/model.h"

namespace leastaction {

// How well a model follows the fitted samples, as squared errors relative to the motion's size.
struct Misfit {
  bool valid() const { return std::isfinite(total); }
  // The part that neighbouring samples share, and that is therefore not noise.
  double systematic() const { return total - noise; }

  double total = INFINITY;
  double noise = 0;
  double samples = 0;
};

struct Shot {
  Model model;
  Segments segments;
  Misfit misfit;
  Series spreads;                 // The robust standard deviation of each coordinate's residual.
  std::vector<Series> residuals;  // Model less data: by segment, then sample, then coordinate.
};

struct ShootingOptions {
  bool free_parameters = true;  // Otherwise only the start states are fitted.
  int most_iterations = 12;
  double tolerance = 2e-3;  // Stops when a step would gain less than this share of the loss.
};

Shot Shoot(const Motion& motion, const Model& model, Segments segments, const Deadline& deadline,
           const ShootingOptions& options = {});

// The robust loss of one segment's fitted samples, in units of the given spreads.
double SegmentLoss(const Shot& shot, size_t segment, const Series& spreads);

// Fills in the standard errors of the shot's model. Where the residuals are not white, the scatter
// between segments widens them.
void EstimateErrors(const Motion& motion, Shot& shot, const Deadline& deadline);

}  // namespace leastaction
