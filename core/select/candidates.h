#pragma once

#include <vector>

#include "core/select/assess.h"

namespace leastaction {

// A motor's plain law, where only a speed was recorded. The search may miss it, as the weak form
// sees little of a lone step, and nothing of one in the first rows.
std::optional<Model> Motor(const SearchContext& context);

// The few models at the front's knee that are worth refining.
std::vector<Model> Candidates(const SearchContext& context, const Operators& operators,
                              const Front& front);

// The chosen model, and each other model that forecasts the held-out blocks better than all smaller
// ones.
std::vector<Candidate> HeldOutFront(const SearchContext& context, const Front& front,
                                    const Assessment& assessment);

}  // namespace leastaction
