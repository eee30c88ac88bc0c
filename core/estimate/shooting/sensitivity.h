#pragma once

#include <span>

#include "core/estimate/shooting/integrator.h"

namespace leastaction {

// JᵀJ and Jᵀr, where r holds a segment's fitted residuals, each times its weight, and J their
// derivatives by the start state and then by the parameters. Weights go by column, then by sample.
struct Sensitivity {
  double At(size_t i, size_t j) const { return products[i * stride + j]; }

  size_t stride = 0;
  Series products;
  Series gradient;
  Series ends;  // The derivatives of the state after the last step, a row for each of its parts.
};

// The derivatives are exactly those of the integrator's steps, but for dry friction near rest. The
// track may be that of another model with the same motion, as one that lacks terms which are zero
// here. All is zero for a segment that could not be integrated, and past the deadline.
Sensitivity Differentiate(const CompiledRig& rig, const Series& values, const Segment& segment,
                          const Track& track, std::span<const double> weights,
                          const Deadline& deadline);

}  // namespace leastaction
