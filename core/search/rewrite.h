// The same law, as a physicist would write it.
#pragma once

#include <optional>
#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// With springs measured from their rest, a sine and its cosine as one cosine, and f − f cos² as f
// sin². No step of one term leads to any of these. Nothing if none applies.
std::optional<std::vector<Term>> Rewritten(const Motion& motion, std::vector<Term> terms);

}  // namespace leastaction
