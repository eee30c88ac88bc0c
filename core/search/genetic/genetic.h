#pragma once

#include <cstdint>
#include <vector>

#include "core/search/context.h"
#include "core/search/operators.h"

namespace leastaction {

// Evolves sets of terms by SPEA2 on (loss, price). Coefficients are solved for and inner constants
// tuned, so evolution has only the structure to find. Starts from the front and adds to it, until
// the front stops improving. Returns the number of generations.
//
// A seed gives the same front on any number of threads.
int SearchGenetic(const SearchContext& context, const Operators& operators,
                  const std::vector<ColumnPtr>& dictionary, uint64_t seed, Front& front);

}  // namespace leastaction
