#include "core/score.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/arm/law.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/estimate/unpublish.h"
#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/select/assess.h"
#include "core/select/judge.h"
#include "core/select/shifts.h"
#include "core/select/traces.h"

namespace leastaction {
namespace {

Recording Matched(const Model& model, Recording recording) {
  if (std::ssize(recording.coordinates) != model.size()) {
    throw InputError(fmt::format(
        "the model has the coordinates {}, but the recording has {}; choose with --coordinates",
        fmt::join(NamesOf(model.coordinates), ", "),
        fmt::join(NamesOf(recording.coordinates), ", ")));
  }
  for (int i = 0; i < model.size(); ++i) {
    const Coordinate &saved = model.coordinates[i], &read = recording.coordinates[i];
    const auto elsewhere = std::ranges::find(recording.coordinates, saved.name, &Coordinate::name);
    if (saved.name != read.name && elsewhere != recording.coordinates.end())
      throw InputError(
          fmt::format("the recording has the model's coordinates in another order; it must be {}",
                      fmt::join(NamesOf(model.coordinates), ", ")));
    if (saved.unit != read.unit && !saved.unit.empty() && !read.unit.empty())
      throw InputError(fmt::format("the model has {} in {}, but the recording in {}", saved.name,
                                   Quote(saved.unit), Quote(read.unit)));
    if (saved.force.empty() != read.force.empty())
      throw InputError(fmt::format(
          "the model and the recording differ in the measured force on {}; check --force",
          saved.name));
  }
  std::vector<size_t> places;
  for (const Input& input : model.inputs) {
    const size_t place = std::ranges::find(recording.inputs, input.header, &Input::header) -
                         recording.inputs.begin();
    places.push_back(place < recording.inputs.size() ? place : places.size());
    if (places.back() >= recording.inputs.size())
      throw InputError(fmt::format("the recording lacks the input {}; name it with --input",
                                   Quote(input.header)));
  }
  for (Trajectory& run : recording.trajectories) {
    std::vector<Series> inputs;
    for (const size_t place : places) inputs.push_back(run.inputs[place]);
    run.inputs = std::move(inputs);
  }
  recording.inputs = model.inputs;
  return recording;
}

// The phase of a drive and the zero of a sensor belong to the recording, and not to the law.
Model WithOwnPhases(const Motion& motion, Model model, const Deadline& deadline) {
  std::vector<Term> waves;
  for (const Term& term : model.terms) {
    if (!IsDrive(term)) continue;
    Term wave{
        TermKind::kForce,
        ReplaceMagnitudes(term.shape, TunableMagnitudes({term}), TunableMagnitudes({term}), false),
        1e-3 * term.coefficient};
    waves.insert(waves.end(),
                 {wave, {TermKind::kForce, OtherPhase(wave)->shape, wave.coefficient}});
  }
  Model free = model;
  std::erase_if(free.terms, IsDrive);
  for (Term& term : free.terms) {
    term.fixed = term.kind != TermKind::kSensor || !term.shape.is_constant();
    term.shape =
        ReplaceMagnitudes(term.shape, TunableMagnitudes({term}), TunableMagnitudes({term}), false);
  }
  std::ranges::copy(waves, std::back_inserter(free.terms));
  const Model fitted = FitByShooting(motion, free, Spread(CutSegments(motion), 64), deadline).model;
  auto kept = fitted.terms.begin(), wave = fitted.terms.end() - std::ssize(waves);
  for (Term& term : model.terms) {
    if (!IsDrive(term)) {
      term.coefficient = kept++->coefficient;
      continue;
    }
    const bool sine = Contains(term.shape, Op::kSin);
    const double turn = std::atan2((sine ? 1 : -1) * wave[1].coefficient / term.coefficient,
                                   wave[0].coefficient / term.coefficient);
    wave += 2;
    std::vector<Expr> factors = Factors(term.shape);
    for (Expr& factor : factors) {
      if (factor.op() == Op::kSin || factor.op() == Op::kCos)
        factor = Apply(factor.op(), factor.Argument() + Expr::Tunable(turn));
    }
    term.shape = Product(factors);
  }
  return model;
}

void AddForecasts(const Motion& motion, const Model& model, const Deadline& deadline,
                  Score& score) {
  score.validation = ForecastBlocks(motion, model, deadline).validation;
  const ShootingFit starts =
      FitByShooting(motion, model, CutSegments(motion), deadline, kStartsOnly);
  const ShootingFit free = RunFree(motion, starts, deadline);
  score.traces = DrawFreeRuns(motion, free);
  for (int i = 0; i < motion.size(); ++i) {
    Series errors;
    for (size_t s = 0; s < free.segments.size(); ++s) {
      const size_t rows = free.segments[s].rows();
      for (const double residual : std::span(free.tracks[s].residuals).subspan(i * rows, rows))
        errors.push_back(std::min(10 * motion.scales[i].position, std::abs(residual)));
    }
    score.free_run_errors.push_back(Rms(errors));
    score.free_run_relative_error +=
        Square(Rms(errors) / motion.scales[i].position) / motion.size();
  }
  score.free_run_relative_error = std::sqrt(score.free_run_relative_error);
}

void Decide(const Model& model, const Judgement& refitted, Score& score) {
  if (refitted.verdict == Verdict::kNoLaw) {
    score.shifts.clear();
    score.reason = "No numbers make the law's form follow this recording. " + refitted.reason;
    return;
  }
  const auto most = std::ranges::max_element(score.shifts, {}, [](const Shift& shift) {
    return std::pair(shift.moved, std::abs(shift.deviations()));
  });
  const bool moved = most != score.shifts.end() && most->moved;
  score.standing = moved ? Standing::kChanged : Standing::kHolds;
  const std::vector<std::string> inputs = NamesOf(model.inputs), parts = NamesOf(model.definitions);
  const auto subject = [&] {
    return !most->name.empty() ? "parameter " + most->name
                               : (most->inner ? "constant in " : "coefficient of ") +
                                     Print(most->term.shape, NamesOf(model.coordinates),
                                           {.digits = 4, .inputs = inputs, .definitions = parts});
  };
  score.reason =
      !moved ? "No coefficient has moved beyond its error."
             : fmt::format("The {} has moved from {:.5g} to {:.5g}, by {:.1f} standard errors.",
                           subject(), most->saved, most->measured, std::abs(most->deviations()));
  if (refitted.verdict == Verdict::kApproximate)
    score.reason += " With new numbers the form is only approximate here. " + refitted.reason;
}

}  // namespace

ColumnOptions OptionsFor(const Model& model, ColumnOptions options, bool strictly) {
  // An arm's log has more columns than its joints', and they are not told apart once some are
  // named.
  strictly |= !model.definitions.empty();
  const bool forces = options.forces.empty(), inputs = options.inputs.empty(),
             coordinates = options.coordinates.empty();
  for (const Coordinate& coordinate : model.coordinates) {
    const std::string& column = coordinate.header.empty() ? coordinate.name : coordinate.header;
    if (forces && !coordinate.force.empty()) options.forces.push_back({column, coordinate.force});
    if (coordinates && strictly) options.coordinates.push_back(column);
  }
  for (const Input& input : model.inputs) {
    const std::string& column = input.header.empty() ? input.name : input.header;
    if (inputs) options.inputs.push_back(column.starts_with("column ") ? column.substr(7) : column);
  }
  options.speed =
      !model.inputs.empty() && std::ranges::any_of(model.sensors, [](const Sensor& sensor) {
        return Contains(sensor.expression, Variable{Quantity::kVelocity, 0});
      });
  return options;
}

Score ScoreModel(const Model& model, Recording recording, const Deadline& deadline) {
  CheckRecording(recording);
  Score score{.reading = Describe(recording)};
  recording = Matched(model, std::move(recording));
  if (!model.definitions.empty()) {
    arm::ScoreTorques(model, recording, deadline, score);
    const bool holds = score.standing == Standing::kHolds;
    Decide(model, {holds ? Verdict::kLawFound : Verdict::kNoLaw, "Its torques are another arm's."},
           score);
    return score;
  }
  const Motion motion = PrepareMotion(std::move(recording));
  Model saved = WithOwnPhases(motion, AsTerms(model, motion), deadline);
  AddForecasts(motion, saved, deadline, score);
  // Friction that has appeared is a change too.
  Model start = saved;
  for (int i = 0; i < model.size() && model.Total(TermKind::kDissipation).is_zero(); ++i) {
    saved.terms.push_back(FrictionTerm(Pow(Velocity(i), 2)));
    start.terms.emplace_back(saved.terms.back()).coefficient = 1e-9 * motion.frequency;
  }
  const WeakForm form(motion);
  const Prior prior;
  const Assessment refitted = AssessForm({form, prior, deadline}, start);
  if (deadline.passed()) throw Interrupted();
  score.shifts = FindShifts(model, saved, refitted);
  Decide(model, Judge(refitted.evidence), score);
  return score;
}

}  // namespace leastaction
