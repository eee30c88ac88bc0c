#include "core/select/encoder.h"

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/reading/encoder.h"
#include "core/select/criterion.h"

namespace leastaction {
namespace {

bool IsPotential(const Term& term) {
  return term.kind == TermKind::kLagrangian && CoordinatesIn(term.shape, Quantity::kVelocity) == 0;
}

// The cosine with the same second and fourth derivatives at the rest.
std::optional<Term> MatchingCosine(const Motion& motion, const Model& model) {
  Expr potential;
  for (const Term& term : model.terms) {
    if (IsPotential(term)) potential = potential - term.coefficient * term.shape;
  }
  double rest = motion.scales[0].mean;
  const auto derivative = [&](int order) {
    Expr expr = potential;
    for (int k = 0; k < order; ++k) expr = Derivative(expr, PositionOf(0));
    return Evaluate(expr, [&](Variable) { return rest; });
  };
  for (int step = 0; step < 4; ++step) rest -= derivative(1) / derivative(2);
  const double stiffness = derivative(2), squared_scale = -derivative(4) / stiffness;
  if (!(stiffness > 0 && squared_scale > 0)) return std::nullopt;
  const double scale = std::sqrt(squared_scale);
  return Term{TermKind::kLagrangian,
              Cos(Expr::Tunable(scale) * Position(0) + Expr::Tunable(-scale * rest)),
              stiffness / squared_scale};
}

}  // namespace

std::optional<Choice> AsPendulumInCounts(const SearchContext& context, const Choice& choice) {
  const Motion& motion = context.motion();
  Model model = choice.best().model;
  if (motion.size() != 1 || !CountsAnAngle(motion.coordinates[0]) || IsLinear(model) ||
      !choice.apart.misfit.valid() || std::ranges::any_of(model.terms, [&](const Term& term) {
        return IsPotential(term) &&
               (context.prior.Requires(term) || Contains(term.shape, Op::kCos));
      }))
    return std::nullopt;
  const std::optional<Term> cosine = MatchingCosine(motion, model);
  if (!cosine) return std::nullopt;
  std::erase_if(model.terms, IsPotential);
  model.terms.push_back(*cosine);
  SortTerms(model.terms);
  Choice pendulum = KeepForm(context, model);
  const bool chained = pendulum.chains.misfit.valid();
  if (context.deadline.passed() || (choice.chains.misfit.valid() && !chained) ||
      !(ExtraMisfit(pendulum.apart, choice.apart, Gains::kMaterial) < policy::kRivalMargin))
    return std::nullopt;
  pendulum.others = choice.others;
  return pendulum;
}

}  // namespace leastaction
