#include "core/search/challenge.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/estimate/normalise.h"
#include "core/expression/algebra.h"
#include "core/search/sparse/sparse.h"

namespace leastaction {
namespace {

// Whether the equations of motion of a polynomial model are linear.
bool IsLinear(const Model& model) {
  return std::ranges::all_of(model.terms, [](const Term& term) {
    double degree = 0;
    for (const Expr& factor : Factors(term.shape))
      degree += factor.op() == Op::kPow ? factor.root().value : 1;
    return term.kind != TermKind::kLagrangian || degree <= 2;
  });
}

}  // namespace

void Challenge(const SearchContext& context, const Limits& limits, const Front& front,
               Assessment& assessment) {
  const Trial& best = assessment.choice.best;
  if (assessment.judgement.verdict != Verdict::kLawFound || IsLinear(best.training.model)) return;
  const bool plain_masses = std::ranges::all_of(best.training.model.terms, [](const Term& term) {
    return CoordinatesIn(term.shape, Quantity::kVelocity) == 0 || IsLinear({{}, {term}});
  });
  if (plain_masses && front.Knee().loss < 100 * kLossFloor && front.CliffBefore(front.Knee()) > 1e5)
    return;
  Front rivals(context.form);
  SearchContext half = context;
  half.deadline = context.deadline.Share(0.5);
  SearchSparse(half, Operators(), limits, rivals);
  if (rivals.empty()) return;
  const Motion& motion = context.form.motion();
  const Trial rival = Refine(motion, Normalised(rivals.Knee().Terms(), motion, context.prior),
                             best.training.segments, context.deadline, &best);
  const Expr lagrangian = rival.training.model.Total(TermKind::kLagrangian);
  if (context.deadline.passed() ||
      !(Contains(lagrangian, Op::kCos) || Contains(lagrangian, Op::kSin)) || !Prefer(rival, best))
    return;
  assessment.judgement = {
      Verdict::kApproximate,
      fmt::format("The model forecasts the recorded range, but only stands in for a law such as "
                  "{}, which an unrestricted fit finds.",
                  rival.training.model.Text(TermKind::kLagrangian, {.digits = 3}))};
}

}  // namespace leastaction
