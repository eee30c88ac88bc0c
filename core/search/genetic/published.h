#pragma once

#include <cstdint>

#include "core/search/polynomial/polynomial.h"

namespace leastaction {

// The paper's appendix: trees over + − ×, SPEA2 on the paper's score and the node count, and hill
// descent on the constants. Returns the simplest tree below the score's threshold, or else the
// best.
PublishedResult SearchGeneticAsPublished(const SearchContext& context, uint64_t seed);

}  // namespace leastaction
