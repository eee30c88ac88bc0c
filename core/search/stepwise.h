// Adds and drops terms until no size of model can be improved: the engine of the sparse search, and
// the last polish of the others.
#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/prior.h"
#include "core/search/front.h"

namespace leastaction {

// What all searches share.
struct SearchContext {
  const WeakForm& form;
  const Prior& prior;
  Deadline deadline;
  // Called from the searching thread with the share of the search that is done.
  std::function<void(double fraction, const Front& front)> report;
};

std::vector<ColumnPtr> BuildColumns(const SearchContext& context, const std::vector<Term>& terms);

// `columns` together with those of the required terms.
std::vector<ColumnPtr> WithRequired(const SearchContext& context, std::vector<ColumnPtr> columns);

// The first friction term that would feed energy in.
std::optional<size_t> FindNegativeFriction(const SearchContext& context, const WeakFit& fit);

// Drops such terms, refitting after each.
WeakFit DropNegativeFriction(const SearchContext& context, WeakFit fit);

// Drops the least needed terms from `fit` until none can go, and offers each model on the way.
void Eliminate(const SearchContext& context, WeakFit fit, Front& front);

// Tries the neighbours, one term more or fewer, of each model on the front.
void Explore(const SearchContext& context, const std::vector<ColumnPtr>& dictionary, Front& front);

}  // namespace leastaction
