#pragma once

#include <vector>

#include "core/score.h"
#include "core/select/assess.h"

namespace leastaction {

// How the numbers of a model differ on a recording. `before` is the saved one as a fit holds it;
// `after` has the same terms in the same order, but for friction that has gone to zero.
std::vector<Shift> FindShifts(const Model& saved, const Model& before, const Assessment& after);

}  // namespace leastaction
