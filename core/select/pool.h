#pragma once

#include <vector>

#include "core/search/context.h"
#include "core/search/operators.h"

namespace leastaction {

// The terms that may join a model on the evidence of the raw samples, on which the weak form is too
// coarse to rule.
class Pool {
 public:
  // Friction, the user's own terms, and those of the front's models near its knee.
  Pool(const SearchContext& context, const Operators& operators, const Front& front);

  // Those, the plain terms about the model's own origin, and slight bends of its sensors.
  std::vector<Term> For(const Model& model) const;

 private:
  const SearchContext& context_;
  Operators operators_;
  std::vector<Term> terms_;
};

// The terms that a rig is likeliest to have in a size too small to be chosen: bends of its sensors,
// and quartic springs.
std::vector<Term> NuisanceTerms(const Motion& motion, const Model& model);

bool IsFaintBend(const Term& term);
bool IsFaintZero(const Motion& motion, const Term& term);

// The model with those terms that it lacks after its own, at zero.
Model Widened(const Model& model, const std::vector<Term>& pool);

}  // namespace leastaction
