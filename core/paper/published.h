// The searches of Hills, Grütter and Hudson, as they describe them.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "core/search/context.h"

namespace leastaction {

// A model straight from one of the paper's searches, and a sentence on how it was reached.
struct PublishedResult {
  std::vector<Term> terms;  // Empty where nothing with a positive mass was found.
  std::string note;
};

// Nelder–Mead on the paper's score, from cold starts, up the ladder of polynomial models until one
// forecasts the recording.
PublishedResult SearchPolynomialAsPublished(const SearchContext& context, uint64_t seed);

// The paper's appendix: trees over + − ×, SPEA2 on the paper's score and the node count, and hill
// descent on the constants. Returns the simplest tree below the score's threshold, or else the
// best.
PublishedResult SearchGeneticAsPublished(const SearchContext& context, uint64_t seed);

// The Lagrangian, or its negative, as a fit with its loss; invalid unless M is definite on the
// data.
WeakFit AsWeakFit(const WeakForm& form, std::vector<Term> terms);

}  // namespace leastaction
