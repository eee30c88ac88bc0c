// The pipeline that all searches share: from a front to a refined, validated and judged model.
#pragma once

#include <vector>

#include "core/estimate/verdict.h"
#include "core/search/operators.h"
#include "core/search/stepwise.h"

namespace leastaction {

struct Assessment {
  Choice choice;
  Validation validation;
  Judgement judgement;
};

// The front must not be empty.
Assessment Assess(const SearchContext& context, const Operators& operators, const Front& front);

// Judges a model as it stands.
Assessment AssessUnrefined(const SearchContext& context, const Model& model);

// The chosen model, and each other model that forecasts held-out samples better than all smaller
// ones.
std::vector<Candidate> HeldOutFront(const SearchContext& context, const Front& front,
                                    const Assessment& assessment);

}  // namespace leastaction
