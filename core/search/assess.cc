#include "core/search/assess.h"

#include <algorithm>
#include <map>

#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/expression/algebra.h"
#include "core/search/sparse/dictionary.h"
#include "core/search/sparse/sparse.h"

namespace leastaction {
namespace {

// Terms that shooting may still bring in: friction, the user's own, and those of the models just
// past the knee. The weak form is too coarse to rule on them.
std::vector<Term> Pool(const SearchContext& context, const Operators& operators,
                       const Front& front) {
  const size_t most = 6 + 3 * static_cast<size_t>(context.form.coordinates());
  const WeakFit& knee = front.Knee();
  std::vector<Term> pool;
  for (const WeakFit* member : front.Members()) {
    if (member->columns.size() + 1 < knee.columns.size()) continue;
    for (const Term& term : member->Terms()) {
      const bool known = knee.Has(term) || std::ranges::any_of(pool, [&](const Term& t) {
                           return t.SameShape(term);
                         });
      if (term.kind == TermKind::kLagrangian && !known && pool.size() < most) pool.push_back(term);
    }
  }
  for (const Term& term : knee.Terms()) {
    if (term.kind == TermKind::kLagrangian) pool.push_back(term);
    // An encoder's zero is seldom exactly at the vertical.
    if (term.shape.op() == Op::kCos && operators.sin)
      pool.push_back({term.kind, Sin(term.shape.Argument())});
  }
  // Under much noise the weak form can prefer an odd term to a plain spring.
  const int n = context.form.coordinates();
  for (int i = 0; i < n && context.form.noise_loss() > 1e-4; ++i) {
    for (int j = i; j < std::min(n, i + 3); ++j)
      pool.push_back({TermKind::kLagrangian, Position(i) * Position(j)});
  }
  std::ranges::copy(OptionalTerms(context), std::back_inserter(pool));
  return pool;
}

// f − f cos² as f sin², and the other way round. No step of one term leads from one to the other.
std::optional<std::vector<Term>> WithSquareTurned(std::vector<Term> terms) {
  for (Term& term : terms) {
    for (const Expr& factor : Factors(term.shape)) {
      if (factor.op() != Op::kPow || factor.root().value != 2) continue;
      const Expr wave = factor.Argument();
      if (wave.op() != Op::kSin && wave.op() != Op::kCos) continue;
      const Term rest{term.kind, term.shape / factor};
      const auto plain =
          std::ranges::find_if(terms, [&](const Term& t) { return t.SameShape(rest); });
      if (plain == terms.end() || std::abs(plain->coefficient / term.coefficient + 1) > 0.05)
        continue;
      term.shape =
          rest.shape * Pow(wave.op() == Op::kSin ? Cos(wave.Argument()) : Sin(wave.Argument()), 2);
      term.coefficient = -term.coefficient;
      terms.erase(plain);
      return terms;
    }
  }
  return std::nullopt;
}

Neighbourhood Survey(const SearchContext& context, const Front& front, const Model& model) {
  std::vector<Term> terms = model.terms;
  std::ranges::copy_if(context.prior.required, std::back_inserter(terms),
                       [](const Term& term) { return term.kind == TermKind::kForce; });
  if (terms.size() > model.terms.size()) terms.back().coefficient = 1;
  const WeakFit fit = FitCoefficients(context.form, FromTerms(context.form, terms));
  Model found = model;
  std::erase_if(found.terms, [&](const Term& term) { return context.prior.Requires(term); });
  if (!fit.valid()) return {IsStandIn(found, 1)};
  double least = front.Members().back()->loss;
  // The search has not tried friction that the user ruled out, but the verdict must.
  if (context.prior.frictionless) {
    const auto moves = RankAdditions(context.form, fit,
                                     BuildColumns(context, FrictionTerms(context.form.motion())));
    if (!moves.empty()) least = std::min(least, moves[0].loss);
  }
  return {IsStandIn(found, front.CliffBefore(fit)),
          fit.loss / (least + kLossFloor + context.form.noise_loss())};
}

}  // namespace

Assessment Assess(const SearchContext& context, const Operators& operators, const Front& front) {
  const Motion& motion = context.form.motion();
  std::vector<const WeakFit*> knees;
  std::vector<Model> candidates;
  for (const double rate : {Front::kUsualRate, 1.5, 0.1}) {
    const WeakFit& knee = front.Knee(rate);
    if (std::ranges::count(knees, &knee) > 0) continue;
    knees.push_back(&knee);
    candidates.push_back(Normalised(knee.Terms(), motion, context.prior));
  }
  if (const auto turned = WithSquareTurned(front.Knee().Terms());
      turned && context.prior.required.empty() && operators.sin && operators.cos)
    candidates.push_back(Normalised(*turned, motion, context.prior));
  Assessment assessment{
      Choose(motion, context.prior, candidates, Pool(context, operators, front), context.deadline)};
  const Trial& best = assessment.choice.best;
  Neighbourhood neighbourhood;
  InParallel(
      {[&] { assessment.validation = Validate(motion, best.training.model, context.deadline); },
       [&] { neighbourhood = Survey(context, front, best.training.model); }});
  assessment.judgement = Judge(best, assessment.validation, neighbourhood);
  return assessment;
}

Assessment AssessUnrefined(const SearchContext& context, const Model& model) {
  const Motion& motion = context.form.motion();
  const auto follow = [&](Samples samples) {
    return Shoot(motion, model, Spread(CutSegments(motion, samples, SegmentSeconds(motion)), 32),
                 context.deadline, {.free_parameters = false});
  };
  Assessment assessment{{{follow(Samples::kTraining), follow(Samples::kValidation)}},
                        Validate(motion, model, context.deadline)};
  // Terms that the optimiser left at next to nothing are no series.
  Model trimmed = model;
  const WeakFit fit = FromTerms(context.form, model.terms);
  std::vector<Term>& terms = trimmed.terms = fit.Terms();
  for (size_t k = terms.size(); k-- > 0;) {
    if (std::abs(fit.coefficients[k]) < 1e-4 * Rms(fit.coefficients))
      terms.erase(terms.begin() + static_cast<ptrdiff_t>(k));
  }
  assessment.judgement =
      Judge(assessment.choice.best, assessment.validation, {IsStandIn(trimmed, 1)});
  return assessment;
}

std::vector<Candidate> HeldOutFront(const SearchContext& context, const Front& front,
                                    const Assessment& assessment) {
  const Motion& motion = context.form.motion();
  const Model& chosen = assessment.choice.best.training.model;
  const int chosen_size = CountParameters(chosen.terms);
  std::map<int, Model> by_size;
  for (const WeakFit* member : front.Members()) {
    Model model = Normalised(member->Terms(), motion, context.prior);
    by_size.emplace(CountParameters(model.terms), std::move(model));
  }
  for (const Model& refined : assessment.choice.others)
    by_size[CountParameters(refined.terms)] = refined;
  by_size[chosen_size] = chosen;
  // Where only noise is left, a longer model forecasts better by chance alone.
  const int largest = chosen_size + (assessment.choice.best.training.misfit.IsNoise() ? 0 : 4);
  std::vector<Candidate> candidates;
  for (auto& [size, model] : by_size) {
    if (size <= largest)
      candidates.push_back({std::move(model), size, assessment.validation.relative_error});
  }
  ParallelFor(candidates.size(), [&](size_t k) {
    if (candidates[k].size != chosen_size)
      candidates[k].error = Validate(motion, candidates[k].model, context.deadline).relative_error;
  });
  double least = INFINITY;
  std::vector<Candidate> members;
  for (Candidate& candidate : candidates) {
    const bool improves = candidate.error < least;
    least = std::min(least, candidate.error);
    if (improves || candidate.size == chosen_size) members.push_back(std::move(candidate));
  }
  return members;
}

}  // namespace leastaction
