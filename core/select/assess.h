// The pipeline that all searches share: from a front to a refined model, and the evidence on it.
#pragma once

#include <vector>

#include "core/mechanics/modes.h"
#include "core/select/choose.h"
#include "core/select/evidence.h"

namespace leastaction {

struct Assessment {
  Choice choice;
  Model model;  // The best one, with error bars.
  Evidence evidence;
  SmallOscillations oscillations;
  Series covariance;  // Of the model's free numbers, in a Rig's order.
};

// The front must not be empty.
Assessment Assess(const SearchContext& context, const Operators& operators,
                  const std::vector<ColumnPtr>& dictionary, const Front& front);

// For a model whose terms are given, and whose numbers are refined.
Assessment AssessForm(const SearchContext& context, const Model& model);

// For a model as it stands.
Assessment AssessUnrefined(const SearchContext& context, const Model& model);

}  // namespace leastaction
