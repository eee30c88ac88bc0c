// Whether the data picks the law.
#pragma once

#include <optional>

#include "core/select/choose.h"
#include "core/select/evidence.h"

namespace leastaction {

// A model that is as good as the chosen one on the recording, and parts from it just beside it.
std::optional<Rival> FindRival(const SearchContext& context,
                               const std::vector<ColumnPtr>& dictionary, const Front& front,
                               const Choice& choice);

// A model found without cosines can match one recording to the noise and still not be its law. This
// is a better one with a sine or cosine, from the whole dictionary.
std::optional<Model> FindUnrestrictedLaw(const SearchContext& context, const Limits& limits,
                                         const Front& front, const Choice& choice);

}  // namespace leastaction
