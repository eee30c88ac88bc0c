#pragma once

#include <string>
#include <vector>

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

}  // namespace leastaction
