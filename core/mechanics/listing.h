#pragma once

#include <string>
#include <vector>

#include "core/mechanics/model.h"

namespace leastaction {

// The equations M a = force as source code. Where a model has definitions they would run to
// megabytes, so they are statements on an array `_r`, which must run first.
struct Listing {
  std::vector<std::vector<std::string>> mass;
  std::vector<std::string> force;
  size_t registers = 0;
  std::vector<std::string> statements;
};

Listing ListEquations(const Model& model, std::span<const std::string> names, PrintOptions options);

}  // namespace leastaction
