#pragma once

#include <string>
#include <vector>

#include "core/base/limits.h"
#include "core/mechanics/model.h"

namespace leastaction {

// What the user already knows. Terms are in SymPy's notation, in the coordinates' names; one that
// starts with "R:" belongs to the dissipation function.
struct PriorOptions {
  struct Fixed {
    std::string term;
    double coefficient = 0;
  };

  std::vector<std::string> extra_terms;     // Offered to the search.
  std::vector<std::string> required_terms;  // In every model.
  std::vector<Fixed> fixed_terms;           // In every model, with this coefficient.
  bool frictionless = false;
};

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
