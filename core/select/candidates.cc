#include "core/select/candidates.h"

#include <algorithm>
#include <map>

#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/estimate/publish.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/search/price.h"
#include "core/search/sparse/sparse.h"
#include "core/select/states.h"

namespace leastaction {

namespace {

WeakFit FitTerms(const SearchContext& context, const std::vector<Term>& terms) {
  return FitCoefficients(
      context.form, ConvexStart(context.form, WithRequired(context, BuildColumns(context, terms))));
}

// A real pendulum's small faults can make other shapes fit the weak form better than its own.
std::optional<Model> Pendulum(const SearchContext& context, const Operators& operators,
                              const std::vector<Model>& known) {
  const Motion& motion = context.motion();
  if (motion.size() != 1 || motion.radians[0] == 0 || motion.named_angles == 0 || !operators.cos)
    return std::nullopt;
  const Term gravity{TermKind::kLagrangian, Cos(motion.radians[0] * Position(0))};
  const auto is_plain = [&](const Model& model) {
    return CountLagrangianTerms(model.terms) <= 2 ||
           (CountLagrangianTerms(model.terms) == 3 && !motion.coordinates[0].derived &&
            !IsOutlandish(model));
  };
  if (is_plain(known[0])) return std::nullopt;
  std::vector<Term> terms = ForceTerms(motion);
  terms.insert(terms.end(), {{TermKind::kLagrangian, Pow(Velocity(0), 2)},
                             gravity,
                             {TermKind::kLagrangian, Sin(gravity.shape.Argument())}});
  if (!context.prior.frictionless) terms.push_back(FrictionTerm(Pow(Velocity(0), 2)));
  const WeakFit fit = FitTerms(context, terms);
  if (!(fit.loss < policy::kHopefulLoss)) return std::nullopt;
  return Normalised(fit.Terms(), motion, context.prior);
}

// At moderate swings, noise lets a spring between two angles fit the weak form as well as the
// inertia of a double pendulum does.
std::optional<Model> DoublePendulum(const SearchContext& context, const Operators& operators,
                                    const WeakFit& knee) {
  const Motion& motion = context.motion();
  if (motion.size() != 2 || motion.radians != Series{1, 1} || !operators.cos) return std::nullopt;
  const Term link{TermKind::kLagrangian,
                  Velocity(0) * Velocity(1) * Cos(Position(0) - Position(1))};
  if (knee.Has(link)) return std::nullopt;
  std::vector<Term> terms = knee.Terms();
  std::erase_if(terms, [](const Term& term) { return term.kind == TermKind::kLagrangian; });
  terms.push_back(link);
  for (const int i : {0, 1}) {
    terms.insert(terms.end(), {{TermKind::kLagrangian, Pow(Velocity(i), 2)},
                               {TermKind::kLagrangian, Cos(Position(i))}});
  }
  const WeakFit fit = FitTerms(context, terms);
  if (!(fit.loss < policy::kDownToNoise * knee.loss)) return std::nullopt;
  return Normalised(fit.Terms(), motion, context.prior);
}

// From rest, noise takes it a little past zero.
bool TurnsOneWay(const Scale& scale) {
  return -scale.slowest * scale.fastest <
         policy::kDeadShare * Square(scale.fastest - scale.slowest);
}

}  // namespace

std::optional<Model> Motor(const SearchContext& context) {
  const Motion& motion = context.motion();
  if (motion.size() != 1 || motion.coordinates[0].measure != Measure::kRate ||
      context.prior.frictionless || !(motion.coordinates[0].motor || TurnsOneWay(motion.scales[0])))
    return std::nullopt;
  std::vector<Term> terms = ForceTerms(motion);
  terms.insert(terms.end(), {{TermKind::kLagrangian, Pow(Velocity(0), 2)},
                             FrictionTerm(Pow(Velocity(0), 2)),
                             terms.empty() ? Term{TermKind::kLagrangian, Position(0)}
                                           : FrictionTerm(Abs(Velocity(0)))});
  const WeakFit fit = FitTerms(context, terms);
  if (!fit.valid()) return std::nullopt;
  return Normalised(fit.Terms(), motion, context.prior);
}

std::vector<Model> Candidates(const SearchContext& context, const Operators& operators,
                              const Front& front) {
  const States states = RecordedStates(context.motion());
  std::vector<const WeakFit*> knees;
  std::vector<Model> candidates;
  for (const double rate : {policy::kUsualRate, policy::kCautiousRate, policy::kBoldRate}) {
    const WeakFit& knee = front.Knee(rate);
    if (std::ranges::count(knees, &knee) > 0) continue;
    knees.push_back(&knee);
    // A mass that all but vanishes can make any equations look right, but no motion.
    Model model = Normalised(knee.Terms(), context.motion(), context.prior);
    if (candidates.empty() ||
        (knee.loss < policy::kHopefulLoss + front.Knee().loss && HasPositiveMass(model, states)))
      candidates.push_back(std::move(model));
  }
  // The front keeps few models of a size, and the plainest may have lost its place by a hair.
  if (!front.IsClear() && !front.IsExact()) {
    const WeakFit linear = SearchLinear(context);
    const auto is_it = [&](const WeakFit* knee) {
      return StructureKey(*knee) == StructureKey(linear);
    };
    if (linear.loss < policy::kClearCliff * front.Knee().loss && std::ranges::none_of(knees, is_it))
      candidates.push_back(Normalised(linear.Terms(), context.motion(), context.prior));
  }
  if (std::optional<Model> pendulum =
          front.IsExact() ? std::nullopt : Pendulum(context, operators, candidates))
    candidates.push_back(std::move(*pendulum));
  if (std::optional<Model> pendulum =
          front.IsExact() ? std::nullopt : DoublePendulum(context, operators, front.Knee()))
    candidates.push_back(std::move(*pendulum));
  if (std::optional<Model> motor = front.IsExact() ? std::nullopt : Motor(context))
    candidates.push_back(std::move(*motor));
  return candidates;
}

std::vector<Candidate> HeldOutFront(const SearchContext& context, const Front& front,
                                    const Assessment& assessment) {
  constexpr int kSizesBeyond = 4;
  const Motion& motion = context.motion();
  std::map<int, Model> by_size;
  const auto add = [&](const Model& model) {
    const int size = CountParameters(Published(model, motion).terms);
    by_size[size] = model;
    return size;
  };
  for (const WeakFit* member : front.Members())
    add(Normalised(member->Terms(), motion, context.prior));
  std::ranges::for_each(assessment.choice.others, add);
  const int chosen = add(assessment.model);
  // Where only noise is left, a longer model forecasts better by chance alone.
  const int largest = chosen + (assessment.evidence.follows_to_noise ? 0 : kSizesBeyond);
  std::vector<Candidate> candidates;
  for (auto& [size, model] : by_size) {
    if (size <= largest)
      candidates.push_back(
          {std::move(model), size, assessment.evidence.forecasts.validation.relative_error});
  }
  ParallelFor(candidates.size(), [&](size_t k) {
    Candidate& candidate = candidates[k];
    if (candidate.size != chosen)
      candidate.error =
          ForecastBlocks(motion, candidate.model, context.deadline).validation.relative_error;
    candidate.model = Published(std::move(candidate.model), motion);
  });
  double least = INFINITY;
  std::vector<Candidate> members;
  for (Candidate& candidate : candidates) {
    const bool improves = candidate.error < least;
    least = std::min(least, candidate.error);
    if (improves || candidate.size == chosen) members.push_back(std::move(candidate));
  }
  return members;
}

}  // namespace leastaction
