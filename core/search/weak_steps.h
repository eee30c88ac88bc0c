// The stepwise searches, on the weak form.
#pragma once

#include <vector>

#include "core/search/context.h"

namespace leastaction {

// Drops the least needed terms from `fit` until none can go, and offers each model on the way.
void Eliminate(const SearchContext& context, WeakFit fit, Front& front);

// Tries the neighbours, one term more or fewer, of each model on the front.
void Explore(const SearchContext& context, const std::vector<ColumnPtr>& dictionary, Front& front);

}  // namespace leastaction
