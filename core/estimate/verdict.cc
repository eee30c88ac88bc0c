#include "core/estimate/verdict.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/estimate/worth.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// Errors beyond noise, as shares of the error of naive extrapolation.
constexpr double kNoBetter = 0.3;
constexpr double kFarBelow = 0.1;
constexpr double kNegligible =
    0.005;  // What counts instead, where a longer model would do much better.

bool IsPackedSeries(const Expr& shape) {
  if (shape.op() != Op::kPow || shape.root().value < 3 ||
      shape.root().value != std::round(shape.root().value))
    return false;
  return std::ranges::any_of(Summands(shape.Argument()), [](const Expr& part) {
    return !part.is_constant() && SplitCoefficient(part).first.root().tunable;
  });
}

// The most terms of L that involve the same variables in the same way. Several such terms are the
// start of a series for a function that the search does not have. The sine beside a cosine is only
// its phase, and a linear term only an origin, so neither counts.
size_t LongestSeries(const Model& model) {
  std::map<std::pair<uint32_t, uint32_t>, std::set<Expr>> groups;
  size_t longest = 0;
  for (const Term& term : model.terms) {
    if (term.kind != TermKind::kLagrangian || term.shape.op() == Op::kVariable) continue;
    auto& group = groups[{CoordinatesIn(term.shape, Quantity::kPosition),
                          CoordinatesIn(term.shape, Quantity::kVelocity)}];
    group.insert(term.shape.op() == Op::kSin ? Cos(term.shape.Argument()) : term.shape);
    // (1 + k*x**2)**6 is a series too, written short.
    if (IsPackedSeries(term.shape)) group.insert(-term.shape);
    longest = std::max(longest, group.size());
  }
  return longest;
}

std::string Percent(double share) {
  return share < 1e-5 ? "under 0.001 %" : fmt::format("{:.2g} %", std::min(100 * share, 99.0));
}

}  // namespace

// A series wins a little with each term, and a law all at once. So the more a model looks like a
// series, the steeper the cliff before it has to be.
bool IsStandIn(const Model& model, double cliff) {
  const size_t n = model.size();
  const size_t terms = CountLagrangianTerms(model.terms);
  const size_t series = LongestSeries(model);
  const size_t usual_most = n * (n + 1) / 2 + 3 * n;
  if (series > 4 || terms > 2 * usual_most) return true;
  if (series == 4 || AnglesUsedAsLengths(model.terms, 3) != 0) return cliff < 3e4;
  return (series == 3 || terms > usual_most) && cliff < 300;
}

Judgement Judge(const Trial& trial, const Validation& validation,
                const Neighbourhood& neighbourhood) {
  const Model& model = trial.training.model;
  if (validation.errors.empty())
    return {Verdict::kNoLaw,
            "No held-out forecast could be made, so nothing vouches for the model."};
  if (!validation.moves)
    return {Verdict::kNoLaw, "The held-out samples are noise: they hold no motion to forecast."};
  const bool at_floor = IsAtFloor(trial.training.misfit, HasDryFriction(model.terms)) &&
                        trial.training.misfit.total < 0.1 &&
                        trial.held_out.misfit.total < 2 * trial.training.misfit.total + 1e-8;
  const double ratio = validation.against_extrapolation;
  if (!(ratio < (at_floor ? 1.5 : 1) * kNoBetter) || !trial.training.misfit.valid()) {
    return {Verdict::kNoLaw, fmt::format("Held-out forecasts miss by {:.0f} % of what naive "
                                         "extrapolation does, so the motion may be random or "
                                         "depend on something that was not recorded.",
                                         std::min(100 * ratio, 9999.0))};
  }
  const std::string error = Percent(validation.relative_error);
  if (neighbourhood.stand_in) {
    return {
        Verdict::kApproximate,
        fmt::format("Held-out forecasts miss by {} of the motion, but with a series of terms that "
                    "stands in for the law over the recorded range only.",
                    error)};
  }
  const Misfit& misfit = trial.training.misfit;
  if (at_floor && (misfit.IsNoise() || misfit.IsRounding()))
    return {Verdict::kLawFound,
            "On held-out samples nothing but noise is left, and more terms add nothing."};
  if (!at_floor && ratio > (neighbourhood.headroom > 10 ? kNegligible : kFarBelow)) {
    return {Verdict::kApproximate,
            fmt::format(
                "Held-out forecasts miss by {} of the motion, and the errors have a pattern that "
                "the model does not explain.",
                error)};
  }
  return {
      Verdict::kLawFound,
      fmt::format("Held-out forecasts miss by only {} of the motion, and more terms add little.",
                  error)};
}

}  // namespace leastaction
