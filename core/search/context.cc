#include "core/search/context.h"

#include <algorithm>

#include "core/search/forces.h"
#include "core/search/friction.h"

namespace leastaction {

std::vector<ColumnPtr> BuildColumns(const SearchContext& context, const std::vector<Term>& terms,
                                    ColumnCache* cache) {
  std::vector<ColumnPtr> columns(terms.size());
  ParallelFor(terms.size(), [&](size_t k) {
    if (context.deadline.passed()) return;
    columns[k] = cache != nullptr ? cache->Get(terms[k]) : context.form.Build(terms[k]);
  });
  std::erase(columns, nullptr);
  return columns;
}

std::vector<ColumnPtr> WithRequired(const SearchContext& context, std::vector<ColumnPtr> columns) {
  std::erase_if(columns,
                [&](const ColumnPtr& column) { return context.prior.Requires(column->term); });
  std::ranges::copy(FromTerms(context.form, context.prior.required).columns,
                    std::back_inserter(columns));
  return columns;
}

std::vector<Term> OptionalTerms(const SearchContext& context) {
  std::vector<Term> terms = context.prior.extra;
  std::ranges::copy(ForceTerms(context.motion()), std::back_inserter(terms));
  if (!context.prior.frictionless)
    std::ranges::copy(FrictionTerms(context.motion()), std::back_inserter(terms));
  return terms;
}

}  // namespace leastaction
