#pragma once

#include <vector>

#include "core/estimate/prior.h"
#include "core/select/criterion.h"

namespace leastaction {

// Sets of terms, with first-order estimates of their coefficients.
struct Revisions {
  std::vector<std::vector<Term>> better;  // Than the fit, best first.
  std::vector<std::vector<Term>> alike;   // Of about its size, and as close.
};

// Searches the fit's terms and the pool's together, on the shooting problem linearised about the
// fit.
Revisions ProposeRevisions(const Motion& motion, const Prior& prior, const ShootingFit& fit,
                           const std::vector<Term>& pool, Gains gains, const Deadline& deadline);

}  // namespace leastaction
