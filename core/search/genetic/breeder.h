#pragma once

#include <functional>
#include <vector>

#include "core/search/column_cache.h"
#include "core/search/context.h"
#include "core/search/genetic/grammar.h"
#include "core/search/genetic/spea2.h"

namespace leastaction {

// Makes fitted children from an archive of fits. Thread-safe.
class Breeder {
 public:
  Breeder(const SearchContext& context, const Operators& operators,
          const std::vector<ColumnPtr>& dictionary);

  const Grammar& grammar() const { return grammar_; }

  // It may be invalid.
  WeakFit Child(const Archive<WeakFit>& archive, Random& random);

  // The dictionary, and the fit's terms written in other ways.
  std::vector<ColumnPtr> Alternatives(const WeakFit& fit);

 private:
  void Collect(const Expr& expr, std::vector<ColumnPtr>& columns);
  std::vector<ColumnPtr> Screened(const std::function<Expr()>& make);
  WeakFit WithBestOf(const WeakFit& fit, const std::vector<ColumnPtr>& candidates,
                     Random& random) const;
  WeakFit Replaced(const WeakFit& parent, const std::function<Expr(const Expr&)>& vary,
                   Random& random);
  WeakFit Stripped(const WeakFit& parent, Random& random) const;
  WeakFit Rebuilt(const WeakFit& parent, Random& random);
  WeakFit WithFamily(const WeakFit& parent, Random& random);
  WeakFit WithDictionaryTerm(const WeakFit& parent, Random& random) const;
  WeakFit Translated(WeakFit fit, Random& random);
  WeakFit Shortened(WeakFit fit, Random& random) const;

  const SearchContext& context_;
  const WeakForm& form_;
  Grammar grammar_;
  const std::vector<ColumnPtr>& dictionary_;
  ColumnCache cache_;
};

}  // namespace leastaction
