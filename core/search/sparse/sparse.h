#pragma once

#include "core/base/limits.h"
#include "core/search/context.h"
#include "core/search/operators.h"

namespace leastaction {

// Chooses terms from a dictionary that grows in tiers, and fills the front with the best model of
// each size. Returns the dictionary's columns. Throws LimitError if the first tier is too large.
std::vector<ColumnPtr> SearchSparse(const SearchContext& context, const Operators& operators,
                                    const Limits& limits, Front& front);

// The best model of masses, linear springs and viscous friction, about the middle of the motion. It
// may be invalid.
WeakFit SearchLinear(const SearchContext& context);

}  // namespace leastaction
