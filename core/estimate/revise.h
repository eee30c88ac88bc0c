#pragma once

#include <vector>

#include "core/estimate/prior.h"
#include "core/estimate/shooting.h"

namespace leastaction {

// Runs a stepwise search on the shooting problem, linearised about the shot, where a step costs no
// integration. Returns the terms that it ends with and, if they differ, those after its first step;
// nothing where no step is worth taking. Their coefficients are first-order estimates.
std::vector<std::vector<Term>> ProposeRevisions(const Motion& motion, const Prior& prior,
                                                const Shot& shot, const std::vector<Term>& pool,
                                                const Deadline& deadline);

}  // namespace leastaction
