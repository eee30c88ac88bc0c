#pragma once

#include <optional>

#include "core/select/choose.h"

namespace leastaction {

// An encoder's counts are an angle of unknown scale, so no dictionary has their cosine, and a
// pendulum looks like a spring that softens. This is the choice with that cosine as its potential,
// if that fits about as well.
std::optional<Choice> AsPendulumInCounts(const SearchContext& context, const Choice& choice);

}  // namespace leastaction
