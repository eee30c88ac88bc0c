#pragma once

#include <functional>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/prior.h"
#include "core/search/column_cache.h"
#include "core/search/front.h"

namespace leastaction {

// What all searches share.
struct SearchContext {
  const Motion& motion() const { return form.motion(); }

  const WeakForm& form;
  const Prior& prior;
  Deadline deadline;
  // Called from the searching thread with the share of the search that is done.
  std::function<void(double fraction, const Front& front)> report = [](double, const Front&) {};
};

// Those of the terms that have a column.
std::vector<ColumnPtr> BuildColumns(const SearchContext& context, const std::vector<Term>& terms,
                                    ColumnCache* cache = nullptr);

// `columns` together with those of the required terms.
std::vector<ColumnPtr> WithRequired(const SearchContext& context, std::vector<ColumnPtr> columns);

// The user's extra terms, the forces, and friction unless it is ruled out.
std::vector<Term> OptionalTerms(const SearchContext& context);

}  // namespace leastaction
