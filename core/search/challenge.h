#pragma once

#include "core/search/assess.h"

namespace leastaction {

// A model found without cosines can match one recording to the noise and still not be its law. This
// makes it approximate if the whole dictionary has a better one with a sine or cosine.
void Challenge(const SearchContext& context, const Limits& limits, const Front& front,
               Assessment& assessment);

}  // namespace leastaction
