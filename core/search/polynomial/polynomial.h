// The paper's ladder of polynomial models, climbed until one forecasts the training samples.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "core/search/stepwise.h"

namespace leastaction {

// A model straight from one of the paper's searches, and a sentence on how it was reached.
struct PublishedResult {
  std::vector<Term> terms;  // Empty where nothing with a positive mass was found.
  std::string note;
};

// Nelder–Mead on the paper's score, from cold starts.
PublishedResult SearchPolynomialAsPublished(const SearchContext& context, uint64_t seed);

// The same ladder, with each simplex started near its minimum. The models are pruned into the
// front.
void SearchPolynomial(const SearchContext& context, Front& front);

// The Lagrangian, or its negative, as a fit with its loss; invalid unless M is definite on the
// data.
WeakFit AsWeakFit(const WeakForm& form, std::vector<Term> terms);

}  // namespace leastaction
