#include "core/select/assess.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/estimate/shooting/chains.h"
#include "core/estimate/shooting/covariance.h"
#include "core/estimate/weak/ranking.h"
#include "core/expression/algebra.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/search/price.h"
#include "core/select/candidates.h"
#include "core/select/encoder.h"
#include "core/select/judge.h"
#include "core/select/rivals.h"
#include "core/select/states.h"

namespace leastaction {
namespace {

void WeighAgainstTheFront(const SearchContext& context, const Front& front, const Model& model,
                          Evidence& evidence) {
  const WeakFit fit = FitCoefficients(context.form, FromTerms(context.form, model.terms));
  std::vector<Term> found = model.terms;
  std::erase_if(found, [&](const Term& term) { return context.prior.Requires(term); });
  evidence.stand_in = IsStandIn(found, model.size(), fit.valid() ? front.CliffBefore(fit) : 1);
  // The weak form knows nothing of sensors.
  if (!fit.valid() || std::ranges::count(model.terms, TermKind::kSensor, &Term::kind) > 0) return;
  double least = front.Members().back()->loss;
  // The search has not tried friction that the user ruled out, but the verdict must.
  if (context.prior.frictionless) {
    const auto moves =
        RankAdditions(context.form, fit, BuildColumns(context, FrictionTerms(context.motion())));
    if (!moves.empty()) least = std::min(least, moves[0].loss);
  }
  evidence.headroom = fit.loss / (least + policy::kLossFloor + context.form.noise_loss());
}

// Gives the best fit its error bars, and draws from it all that needs no other fit.
void Examine(const SearchContext& context, Assessment& assessment) {
  const Motion& motion = context.motion();
  const ShootingFit& fit = assessment.choice.best();
  Evidence& evidence = assessment.evidence;
  const States states = RecordedStates(motion);
  evidence.names = NamesOf(motion.coordinates);
  evidence.positive_mass = HasPositiveMass(fit.model, states);
  evidence.self_excited = std::ranges::any_of(fit.model.terms, &Term::FeedsEnergy);
  evidence.unrecorded_drive = std::ranges::any_of(fit.model.terms, IsDrive);
  evidence.outlandish = IsOutlandish(fit.model);
  evidence.has_friction =
      std::ranges::count(fit.model.terms, TermKind::kDissipation, &Term::kind) > 0;
  evidence.measured_input = motion.forced();
  evidence.steady_input = std::ranges::any_of(
      motion.inputs, [](const Input& input) { return input.in_step_with.has_value(); });
  evidence.has_forces = std::ranges::any_of(fit.model.terms, [](const Term& term) {
    return term.kind == TermKind::kDissipation ||
           (term.kind != TermKind::kSensor && CoordinatesIn(term.shape, Quantity::kPosition) != 0);
  });
  evidence.unfollowed = FindUnfollowed(motion, fit);
  assessment.model = fit.model;
  if (!fit.misfit.valid()) return;
  const CompiledRig wide(
      motion, {Widened(fit.model, NuisanceTerms(motion, fit.model)), Rig::Freedom::kAll});
  const NormalEquations normal(wide, wide.rig().values(), fit, context.deadline);
  const EnergyBalance balance =
      BalanceEnergy(wide, wide.rig().values(), normal, normal.Reduce(Tied(fit.segments, 1), 0),
                    fit.misfit.redundancy);
  evidence.envelope_error = balance.envelope_error;
  evidence.follows_to_noise =
      fit.misfit.IsNoise() && fit.misfit.total < 1 / Square(policy::kBeyondChance);
  evidence.only_noise =
      evidence.follows_to_noise &&
      (HasTies(fit.segments) || Square(balance.envelope_error) <=
                                    policy::kWhiteShare * fit.misfit.total + fit.misfit.numerical);
  if (!evidence.refined || context.deadline.passed()) return;

  const Rig rig(fit.model, Rig::Freedom::kAll);
  const Matrix covariance =
      Covariance(normal, balance, rig.IdsIn(wide.rig()),
                 fit.misfit.IsNoise() ||
                     (!motion.pushed() && HoldsWithinChance(fit, assessment.choice.apart)));
  Series errors;
  for (Index id = 0; id < covariance.rows(); ++id)
    errors.push_back(std::sqrt(std::abs(covariance(id, id))));
  assessment.model = rig.With(rig.values(), errors);
  assessment.covariance.assign(covariance.data(), covariance.data() + covariance.size());
  assessment.oscillations =
      FindSmallOscillations(rig, assessment.covariance, states, motion.scales);
  for (const Term& term : assessment.model.terms) {
    const bool main = term.kind == TermKind::kLagrangian ||
                      (term.kind == TermKind::kForce && motion.coordinates[0].motor);
    if (main && !context.prior.Requires(term) &&
        !(motion.pushed() && term.shape.op() == Op::kVariable) &&
        term.standard_error > policy::kUndetermined * std::abs(term.coefficient))
      evidence.undetermined = term.kind == TermKind::kForce
                                  ? "of the force"
                                  : Print(term.shape, evidence.names, {.digits = 4});
  }
}

void GatherEvidence(const SearchContext& context, Assessment& assessment) {
  InParallel({[&] {
                assessment.evidence.forecasts =
                    CrossValidate(context.motion(), assessment.choice.best(), context.deadline);
              },
              [&] { Examine(context, assessment); }});
}

// Nothing for a narrow swing, which leaves the scale open.
std::optional<Assessment> AssessInCounts(const SearchContext& context, const Choice& choice) {
  std::optional<Choice> in_counts = AsPendulumInCounts(context, choice);
  if (!in_counts) return std::nullopt;
  Assessment pendulum{std::move(*in_counts)};
  GatherEvidence(context, pendulum);
  if (!pendulum.evidence.undetermined.empty()) return std::nullopt;
  return pendulum;
}

// A sensor's zero, or a constant force on a spring, which moves its rest likewise.
bool IsOffset(const Term& term, const Model& model) {
  if (term.kind == TermKind::kSensor)
    return term.shape.is_constant() && model.coordinates[term.column].measure == Measure::kPosition;
  return term.kind == TermKind::kLagrangian && term.shape.op() == Op::kVariable &&
         (Price(model.terms).squared & CoordinatesIn(term.shape)) != 0;
}

// How many of its standard errors a term must be from zero to stay.
double LeastDeviations(const Term& term, const Model& model) {
  if (IsOffset(term, model)) return policy::kBeyondChance;
  // Forms of friction trade with each other.
  if (term.kind == TermKind::kDissipation) return 1;
  if (term.kind != TermKind::kLagrangian) return 0;
  if (!IsLinear({{}, {term}})) return policy::kWeakTermDeviations;
  const bool spring =
      CoordinatesIn(term.shape, Quantity::kVelocity) == 0 && term.shape.op() != Op::kVariable;
  return spring ? 1 / policy::kUndetermined : 0;
}

// The terms without the one that is least clear of zero, among those that are doubtful.
std::optional<std::vector<Term>> WithoutWeakest(const Prior& prior, const Model& model) {
  const auto deviations = [&](const Term& term) {
    const double own = std::abs(term.coefficient) / term.standard_error;
    return !prior.Requires(term) && own < LeastDeviations(term, model) ? own : INFINITY;
  };
  std::vector<Term> terms = model.terms;
  const auto weakest = std::ranges::min_element(terms, {}, deviations);
  if (std::isinf(deviations(*weakest))) return std::nullopt;
  terms.erase(weakest);
  return terms;
}

void DropWeakTerms(const SearchContext& context, Assessment& assessment) {
  while (const auto terms = WithoutWeakest(context.prior, assessment.model)) {
    Assessment lean = AssessForm(context, Normalised(*terms, context.motion(), context.prior));
    // A constant force comes back where a free run would drift without it.
    if (context.deadline.passed() || lean.model.terms.size() > terms->size() ||
        Judge(lean.evidence).verdict != Verdict::kLawFound)
      return;
    lean.choice.others = std::move(assessment.choice.others);
    lean.choice.others.push_back(assessment.model);
    assessment = std::move(lean);
  }
}

}  // namespace

Assessment Assess(const SearchContext& context, const Operators& operators,
                  const std::vector<ColumnPtr>& dictionary, const Front& front) {
  const Motion& motion = context.motion();
  Assessment assessment{
      Choose(context, Candidates(context, operators, front), Pool(context, operators, front))};
  if (auto pendulum = operators.cos ? AssessInCounts(context, assessment.choice) : std::nullopt) {
    assessment = std::move(*pendulum);
  } else {
    GatherEvidence(context, assessment);
  }
  Evidence& evidence = assessment.evidence;
  if (Judge(evidence).verdict != Verdict::kNoLaw) DropWeakTerms(context, assessment);
  const Model& model = assessment.choice.best().model;
  WeighAgainstTheFront(context, front, model, evidence);
  if (std::ranges::count(model.terms, TermKind::kForce, &Term::kind) == 0)
    evidence.amplitude = DescribeAmplitude(motion, evidence.forecasts.worst_coordinate);
  // Rivals cost fits of their own, and matter only to what would otherwise be a law.
  if (Judge(evidence).verdict == Verdict::kLawFound)
    evidence.rival = FindRival(context, dictionary, front, assessment.choice);
  return assessment;
}

Assessment AssessForm(const SearchContext& context, const Model& model) {
  Assessment assessment{KeepForm(context, model)};
  GatherEvidence(context, assessment);
  return assessment;
}

Assessment AssessUnrefined(const SearchContext& context, const Model& model) {
  constexpr size_t kMostSegments = 64;
  constexpr double kNextToNothing = 1e-4;
  const Motion& motion = context.motion();
  Assessment assessment{{FitByShooting(motion, model, Spread(CutSegments(motion), kMostSegments),
                                       context.deadline, {.freedom = Rig::Freedom::kNone})}};
  Evidence& evidence = assessment.evidence;
  evidence.refined = false;
  evidence.forecasts = ForecastBlocks(motion, model, context.deadline);
  Examine(context, assessment);
  // Terms that the optimiser left at next to nothing are no series.
  const WeakFit fit = FromTerms(context.form, model.terms);
  std::vector<Term> terms = fit.Terms();
  size_t k = 0;
  std::erase_if(terms, [&](const Term&) {
    return std::abs(fit.coefficients[k++]) < kNextToNothing * Rms(fit.coefficients);
  });
  evidence.stand_in = IsStandIn(terms, model.size(), 1);
  return assessment;
}

}  // namespace leastaction
