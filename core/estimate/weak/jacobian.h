#pragma once

#include <vector>

#include "core/estimate/weak/fit.h"
#include "core/estimate/weak/residual.h"

namespace leastaction {

// JᵀJ of a fit, by its free columns.
struct Curvature {
  std::vector<size_t> free;
  Matrix normal;
};

// The residual does not depend on the scale of an uncoupled part, so the heaviest term of each
// stays as it is. Returns the other columns.
std::vector<size_t> FreeColumns(const WeakFit& fit, int coordinates);

// The slopes of the residual by the free columns' coefficients, and then `spare` unset columns.
Matrix Jacobian(const WeakResidual& at, const WeakFit& fit, const std::vector<size_t>& free,
                size_t spare = 0);

}  // namespace leastaction
