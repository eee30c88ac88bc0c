#pragma once

#include "core/search/context.h"

namespace leastaction {

// Climbs the paper's ladder of polynomial models until one is down to the noise, and prunes each
// into the front.
void SearchPolynomial(const SearchContext& context, Front& front);

}  // namespace leastaction
