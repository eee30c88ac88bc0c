#pragma once

#include "core/base/limits.h"
#include "core/search/operators.h"
#include "core/search/stepwise.h"

namespace leastaction {

// Chooses terms from a dictionary that grows in tiers, and fills the front with the best model of
// each size. Returns the dictionary's columns. Throws LimitError if the first tier is too large.
std::vector<ColumnPtr> SearchSparse(const SearchContext& context, const Operators& operators,
                                    const Limits& limits, Front& front);

// The user's extra terms, and friction unless it is ruled out.
std::vector<Term> OptionalTerms(const SearchContext& context);

}  // namespace leastaction
