#pragma once

#include <string>
#include <vector>

#include "core/base/limits.h"
#include "core/estimate/prior_options.h"
#include "core/mechanics/model.h"

namespace leastaction {

struct Prior {
  Prior() = default;
  // Throws InputError, which names the flag and the place in the term.
  Prior(const PriorOptions& options, const std::vector<Coordinate>& coordinates,
        const Limits& limits);

  bool Requires(const Term& term) const;

  std::vector<Term> extra;
  std::vector<Term> required;  // With the fixed ones, and the term of the measured forces.
  bool frictionless = false;
};

}  // namespace leastaction
