#include "core/select/runs.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/estimate/normalise.h"
#include "core/estimate/publish.h"
#include "core/estimate/unpublish.h"
#include "core/reading/spectrum.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/select/judge.h"
#include "core/select/traces.h"

namespace leastaction {
namespace {

constexpr size_t kMostDrawn = 6;

bool IsFriction(const Term& term) { return term.kind == TermKind::kDissipation; }

// The weak form gives the start, since the lead's numbers may be far from this run's.
Assessment WithOwnNumbers(const SearchContext& context, const std::vector<Term>& terms) {
  const WeakFit weak = FitCoefficients(context.form, FromTerms(context.form, terms));
  std::vector<Term> start;
  if (weak.valid()) start = Normalised(weak.Terms(), context.motion(), context.prior).terms;
  for (Term term : terms) {
    if (weak.valid() && weak.Has(term)) continue;
    // Friction that the weak form cannot see must not be dropped for that.
    if (IsFriction(term) && term.coefficient == 0)
      term.coefficient = 1e-9 * context.motion().frequency;
    start.push_back(std::move(term));
  }
  start = WithJoinedPhases(std::move(start));
  SortTerms(start);
  AddFreeZeros(context.motion(), start);
  Assessment assessment = AssessForm(context, {context.motion().coordinates, start});
  const auto is_idle = [&](const Term& term) {
    return term.kind == TermKind::kSensor && term.shape.is_constant() &&
           std::abs(term.coefficient) < policy::kBeyondChance * term.standard_error;
  };
  if (Model model = assessment.model; std::erase_if(model.terms, is_idle) > 0)
    return AssessForm(context, model);
  return assessment;
}

// The lead's terms, with its drive at another frequency and in both phases.
std::vector<Term> WithDriveAt(std::vector<Term> terms, const Expr& frequency) {
  uint32_t driven = 0;
  for (const Term& term : terms) driven |= IsDrive(term) ? CoordinatesIn(term.shape) : 0;
  std::erase_if(terms, IsDrive);
  for (int i = 0; driven >> i != 0; ++i) {
    if ((driven >> i & 1) == 0) continue;
    for (const Expr& wave : {Cos(frequency * Time()), Sin(frequency * Time())})
      terms.push_back({TermKind::kForce, wave * Position(i), 1e-9});
  }
  return terms;
}

// A run that is all steady swing has that swing's frequency for its drive's, and says nothing of L
// and R. They stay the lead's.
Assessment WithOwnDrive(const SearchContext& context, const Assessment& lead) {
  const Motion& motion = context.motion();
  const Piece& piece = motion.pieces[0];
  Model model = lead.model;
  for (Term& term : model.terms) term.fixed = true;
  const double frequency = SwingFrequency({piece.times, piece.columns[0]});
  model.terms = WithDriveAt(std::move(model.terms), frequency);
  // A drive of no strength could not find its frequency.
  model = FitByShooting(motion, model, CutSegments(motion), context.deadline).model;
  const std::vector<Term> free = WithDriveAt(model.terms, Expr::Tunable(frequency));
  for (size_t k = 0; k < free.size(); ++k) model.terms[k].shape = free[k].shape;
  model.terms = WithJoinedPhases(std::move(model.terms));
  Assessment assessment = AssessForm(context, model);
  assessment.oscillations = lead.oscillations;
  for (Term& term : assessment.model.terms) {
    const auto same =
        std::ranges::find_if(lead.model.terms, [&](const Term& t) { return t.SameShape(term); });
    if (same != lead.model.terms.end() && !IsDrive(term)) term = *same;
  }
  return assessment;
}

// In standard deviations, of all runs together.
double EvidenceOfFriction(const std::vector<RunFit>& runs) {
  double sum = 0;
  for (const RunFit& run : runs) {
    for (const Term& term : run.assessment.model.terms)
      sum += IsFriction(term) && term.standard_error > 0
                 ? Square(term.coefficient / term.standard_error)
                 : 0;
  }
  return (sum - runs.size()) / std::sqrt(2.0 * runs.size());
}

}  // namespace

Recording RunAlone(const Recording& recording, size_t run) {
  return {.coordinates = recording.coordinates,
          .trajectories = {recording.trajectories[run]},
          .inputs = recording.inputs,
          .sensors = recording.sensors};
}

size_t LiveliestRun(const Recording& recording) {
  const auto worth = [](const Trajectory& run) {
    return std::pair(run.drive > 0,
                     StandardDeviation(run.positions[0]) * std::sqrt(run.times.size()));
  };
  return std::ranges::max_element(recording.trajectories, {}, worth) -
         recording.trajectories.begin();
}

std::vector<RunFit> FitEachRun(const Recording& recording, const Attempt& lead,
                               const Options& options, const Deadline& deadline) {
  if (!lead.assessment() || lead.judgement().verdict == Verdict::kNoLaw) return {};
  const Assessment& found = *lead.assessment();
  std::vector<RunFit> runs(recording.trajectories.size());
  try {
    for (size_t r = 0; r < runs.size(); ++r) {
      Recording alone = RunAlone(recording, r);
      alone.inputs = lead.motion().inputs;
      runs[r].motion = PrepareMotion(std::move(alone));
    }
  } catch (const InputError&) {
    return {};
  }
  const Prior prior(options.prior, recording.coordinates, options.limits);
  const bool driven = std::ranges::any_of(found.model.terms, IsDrive);
  const auto fit_all = [&](const std::vector<Term>& terms) {
    ParallelFor(runs.size(), [&](size_t r) {
      const WeakForm form(runs[r].motion);
      const SearchContext context{form, prior, deadline};
      const double drive = runs[r].motion.drive;
      runs[r].assessment = driven && drive == 0
                               ? WithOwnDrive(context, found)
                               : WithOwnNumbers(context, WithDriveAt(terms, Expr::Tunable(drive)));
    });
  };
  std::vector<Term> terms = found.model.terms;
  // One short run may hide friction that all of them show.
  const bool hidden = !prior.frictionless && std::ranges::none_of(terms, IsFriction);
  for (int i = 0; i < lead.motion().size() && hidden; ++i)
    terms.push_back(FrictionTerm(Pow(Velocity(i), 2)));
  fit_all(terms);
  if (hidden && EvidenceOfFriction(runs) < policy::kBeyondChance) fit_all(found.model.terms);
  return deadline.passed() ? std::vector<RunFit>() : runs;
}

Judgement JudgeRuns(const Judgement& lead, const std::vector<RunFit>& runs) {
  Judgement whole = lead;
  size_t lawless = 0;
  for (const RunFit& run : runs) {
    const Judgement own = Judge(run.assessment.evidence);
    lawless += own.verdict == Verdict::kNoLaw;
    if (own.verdict > whole.verdict)
      whole = {own.verdict, fmt::format("In {}: {}", Quote(run.motion.pieces[0].name), own.reason)};
  }
  if (whole.verdict == Verdict::kNoLaw && lawless > 0 && 4 * lawless <= runs.size())
    whole.verdict = Verdict::kApproximate;
  return whole;
}

void ReportRuns(const std::vector<RunFit>& runs, const Deadline& deadline, Result& result) {
  result.forecast.traces.clear();
  result.forecast.decays.clear();
  for (const auto& [motion, assessment] : runs) {
    result.runs.push_back(
        {motion.pieces[0].name, Published(assessment.model, motion), assessment.oscillations});
    for (size_t i = 0; i < result.ranges.size(); ++i) {
      Scale& range = result.ranges[i];
      range.lowest = std::min(range.lowest, motion.scales[i].lowest);
      range.highest = std::max(range.highest, motion.scales[i].highest);
      range.slowest = std::min(range.slowest, motion.scales[i].slowest);
      range.fastest = std::max(range.fastest, motion.scales[i].fastest);
    }
    if (result.forecast.traces.size() >= kMostDrawn) continue;
    std::ranges::move(ForecastToTheEnd(motion, assessment.choice.best(), deadline).traces,
                      std::back_inserter(result.forecast.traces));
    std::ranges::move(Decays(motion, assessment.choice.best(), deadline),
                      std::back_inserter(result.forecast.decays));
  }
  result.model = result.runs[0].model;
  result.oscillations = result.runs[0].oscillations;
  result.validation = runs[0].assessment.evidence.forecasts.validation;
  result.front = {
      {*result.model, CountParameters(result.model->terms), result.validation.relative_error}};
}

void RestoreZeros(const Recording& recording, Result& result) {
  const bool own_zeros = !recording.trajectories[0].zeros.empty() &&
                         !std::ranges::all_of(recording.coordinates, &Coordinate::derived);
  if (!own_zeros || !result.model || result.judgement.verdict == Verdict::kNoLaw) return;
  for (size_t r = 0; r < recording.trajectories.size(); ++r) {
    const Trajectory& run = recording.trajectories[r];
    if (r == result.runs.size())
      result.runs.push_back({run.name, *result.model, result.oscillations});
    Series zeros = run.zeros;
    for (size_t i = 0; i < zeros.size(); ++i) zeros[i] *= recording.coordinates[i].derived ? 0 : 1;
    RunLaw& law = result.runs[r];
    law.model = Shifted(std::move(law.model), zeros);
    for (size_t i = 0; i < law.oscillations.rest.size(); ++i)
      law.oscillations.rest[i].value += zeros[i];
    // The error bars of origins were those of other numbers.
    std::erase_if(law.model.constants,
                  [&, kept = TunableMagnitudes(law.model.terms)](const InnerConstant& c) {
                    return r > 0 && std::ranges::count(kept, c.value) == 0;
                  });
  }
}

}  // namespace leastaction
