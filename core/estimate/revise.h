#pragma once

#include <vector>

#include "core/estimate/prior.h"
#include "core/estimate/shooting.h"

namespace leastaction {

// Runs stepwise searches on the shooting problem, linearised about the shot, where a step costs no
// integration. Returns the sets of terms that promise to be better than the shot's, best first.
// Their coefficients are first-order estimates.
std::vector<std::vector<Term>> ProposeRevisions(const Motion& motion, const Prior& prior,
                                                const Shot& shot, const std::vector<Term>& pool,
                                                const Deadline& deadline);

}  // namespace leastaction
