#include "core/search/polynomial/polynomial.h"

#include "core/search/forces.h"
#include "core/search/polynomial/basis.h"
#include "core/search/weak_steps.h"

namespace leastaction {

void SearchPolynomial(const SearchContext& context, Front& front) {
  constexpr size_t kMostTerms = 90;
  const std::vector<Rung> ladder = UsualLadder(context.form.coordinates(), true, kMostTerms);
  const SearchContext quiet{context.form, context.prior, context.deadline};
  const std::vector<ColumnPtr> optional = BuildColumns(context, OptionalTerms(context));
  for (size_t r = 0; r < ladder.size() && !context.deadline.passed(); ++r) {
    std::vector<Term> terms = ForceTerms(context.motion());
    for (const Expr& shape : ladder[r].basis) terms.push_back({TermKind::kLagrangian, shape});
    WeakFit fit = FitCoefficients(
        context.form,
        ConvexStart(context.form, WithRequired(context, BuildColumns(context, terms))));
    if (!fit.valid()) continue;
    std::vector<ColumnPtr> dictionary = fit.columns;
    dictionary.insert(dictionary.end(), optional.begin(), optional.end());
    Eliminate(quiet, std::move(fit), front);
    Explore(quiet, dictionary, front);
    if (front.empty()) continue;
    context.report((r + 1.0) / ladder.size(), front);
    if (front.IsDownToNoise() || front.CliffBefore(front.Knee()) > policy::kExactCliff) break;
  }
}

}  // namespace leastaction
