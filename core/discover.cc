#include "core/discover.h"

#include <algorithm>
#include <memory>

#include "core/arm/law.h"
#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/motion/thin.h"
#include "core/policy.h"
#include "core/reading/inputs.h"
#include "core/reading/joints.h"
#include "core/reading/propose.h"
#include "core/reading/zeros.h"
#include "core/search/price.h"
#include "core/select/attempt.h"
#include "core/select/reconsider.h"
#include "core/select/runs.h"

namespace leastaction {
namespace {

constexpr int kMostReadings = 4;
constexpr size_t kMostRunsApart = 64;
constexpr size_t kMostRowsKept =
    500'000;  // A longer recording gets one reading, and is not copied.

// A chain knows nothing of the user's terms or restrictions.
bool AllowsArms(const Options& options) {
  const PriorOptions& prior = options.prior;
  return (options.search == Search::kAuto || options.search == Search::kSparse) &&
         !options.as_published && options.operators.empty() && !prior.frictionless &&
         prior.extra_terms.empty() && prior.required_terms.empty() && prior.fixed_terms.empty();
}

// What came of one reading.
struct Outcome {
  Judgement judgement() const { return JudgeRuns(attempt->judgement(), runs); }
  bool found() const { return judgement().verdict == Verdict::kLawFound; }
  bool odd() const {
    const std::optional<Assessment>& found = attempt->assessment();
    return found && (IsLopsided(found->model) || IsOutlandish(found->model));
  }
  double ForecastError() const {
    Series errors;
    for (const RunFit& run : runs)
      errors.push_back(run.assessment.evidence.forecasts.validation.against_extrapolation);
    if (!runs.empty()) return Rms(errors);
    return attempt->assessment()
               ? attempt->assessment()->evidence.forecasts.validation.against_extrapolation
               : INFINITY;
  }
  bool Beats(const Outcome& other) const {
    const Verdict own = judgement().verdict, theirs = other.judgement().verdict;
    return own < theirs || (own == theirs && own != Verdict::kNoLaw &&
                            ForecastError() < policy::kApartLeaves * other.ForecastError());
  }

  std::unique_ptr<Attempt> attempt;
  std::vector<RunFit> runs;  // Where they were fitted apart.
};

class Discovery {
 public:
  Discovery(const Options& options, const ProgressCallback& progress, const Deadline& deadline)
      : options_(options), reporter_(progress), deadline_(deadline) {}

  // With two joints the dictionary holds an arm's terms, and gives a shorter law. With three it
  // holds those of rigs that a chain only imitates.
  Result Run(Recording recording) {
    constexpr size_t kMostInDictionary = 3;
    if (!AllowsArms(options_) || !MayBeAnArm(recording)) return RunSearches(std::move(recording));
    const size_t joints = recording.coordinates.size();
    std::optional<Result> of_arm, of_terms;
    const auto verdict = [](const std::optional<Result>& result) {
      return result ? result->judgement.verdict : Verdict::kNoLaw;
    };
    if (joints == 2) of_terms = RunSearches(recording);
    if (!of_terms || (!deadline_.passed() && (verdict(of_terms) != Verdict::kLawFound ||
                                              of_terms->reading.coordinates.size() < joints)))
      of_arm = arm::FindLaw(recording, reporter_, deadline_);
    const bool settled =
        of_arm && (verdict(of_arm) == Verdict::kLawFound || deadline_.passed() ||
                   (joints > kMostInDictionary &&
                    std::ranges::all_of(recording.coordinates, &Coordinate::angle)));
    if (!of_terms && !settled) of_terms = RunSearches(Sketched(std::move(recording)));
    // A forecast vouches for more than torques do, but not one that does without some joints.
    const bool whole = of_terms && of_terms->reading.coordinates.size() == joints;
    if (of_terms &&
        (verdict(of_arm) == Verdict::kNoLaw || (whole && verdict(of_terms) <= verdict(of_arm))))
      return std::move(*of_terms);
    NoteStop(*of_arm);
    return std::move(*of_arm);
  }

 private:
  // What Interpret leaves undone for an arm.
  static Recording Sketched(Recording recording) {
    if (recording.open_coordinates) ScreenInputs(recording);
    WeighInputs(recording);
    if (recording.coordinates[0].force.empty()) ProposeFromSketch(recording);
    return recording;
  }

  Result RunSearches(Recording recording) {
    if (options_.as_published) {
      while (!recording.inputs.empty())
        LeaveOutInput(recording, 0, "the paper's score has no forces");
    }
    // The user's terms name the coordinates as they were first read.
    const PriorOptions& prior = options_.prior;
    recording.open_coordinates &=
        prior.extra_terms.empty() && prior.required_terms.empty() && prior.fixed_terms.empty();
    if (options_.as_published || CountRows(recording.trajectories) > kMostRowsKept) {
      Recording outline = Outline(recording);
      const Reading reading = Describe(recording);
      return Conclude({Try(std::move(recording))}, outline, reading);
    }
    Outcome best = TryRuns(recording);
    const Attempt* last = best.attempt.get();
    Outcome failed;
    Recording tried = recording;
    for (int count = 1; count < kMostReadings && last->assessment() && !deadline_.passed();
         ++count) {
      std::optional<Recording> next = Reconsider(tried, last->motion(), *last->assessment());
      if (!next) break;
      tried = std::move(*next);
      Outcome outcome;
      try {
        outcome = TryRuns(tried);
      } catch (const InputError&) {
        break;  // Too little is left of the recording.
      }
      last = outcome.attempt.get();
      const bool better = !deadline_.passed() && (outcome.found() || outcome.Beats(best));
      if (better) recording = tried;
      (better ? best : failed) = std::move(outcome);
    }
    return Conclude(std::move(best), recording, Describe(recording));
  }

  // Without the samples.
  static Recording Outline(const Recording& recording) {
    Recording outline{.coordinates = recording.coordinates, .inputs = recording.inputs};
    for (const Trajectory& run : recording.trajectories)
      outline.trajectories.push_back({.name = run.name, .zeros = run.zeros});
    return outline;
  }

  std::unique_ptr<Attempt> Try(Recording recording) {
    return std::make_unique<Attempt>(PrepareMotion(std::move(recording)), options_, reporter_,
                                     deadline_);
  }

  std::optional<Outcome> TryApart(const Recording& recording) {
    if (recording.trajectories.size() < 2 || recording.trajectories.size() > kMostRunsApart ||
        deadline_.passed() || !CanStandAlone(recording))
      return std::nullopt;
    try {
      Outcome outcome{Try(RunAlone(recording, LiveliestRun(recording)))};
      outcome.runs = FitEachRun(recording, *outcome.attempt, options_, deadline_);
      if (!outcome.runs.empty()) return outcome;
    } catch (const InputError&) {
      // One run is too short to stand alone.
    }
    return std::nullopt;
  }

  // Together, and apart where they may differ. A restricted search could mend its lack of terms
  // with numbers of each run's own, so there the difference must be plain.
  Outcome TryRuns(const Recording& recording) {
    const bool plain = recording.runs_differ == Difference::kPlain;
    std::optional<Outcome> apart = plain ? TryApart(recording) : std::nullopt;
    if (apart && apart->found()) return std::move(*apart);
    Outcome together{Try(recording)};
    const bool settled =
        together.attempt->assessment() && together.attempt->assessment()->evidence.only_noise;
    const bool unrestricted = options_.search != Search::kPolynomial &&
                              options_.operators.empty() && !options_.prior.frictionless;
    const bool doubtful =
        !settled && (recording.runs_differ == Difference::kSlight || !together.found());
    if (!plain && unrestricted && (doubtful || together.odd())) apart = TryApart(recording);
    // Odd terms may only make up for zeros or stiffnesses that differ.
    if (apart && apart->found() && together.odd() && !apart->odd() &&
        policy::kApartLeaves * apart->ForecastError() < together.ForecastError())
      return std::move(*apart);
    // Numbers of each run's own flatter any form, so without a plain difference it must be a law.
    return apart && (plain || apart->found()) && apart->Beats(together) ? std::move(*apart)
                                                                        : std::move(together);
  }

  Result Conclude(Outcome outcome, const Recording& recording, const Reading& reading) const {
    Result result = outcome.attempt->Conclude();
    result.judgement = outcome.judgement();
    result.reading = reading;
    if (!outcome.runs.empty()) ReportRuns(outcome.runs, deadline_, result);
    RestoreZeros(recording, result);
    for (const Input& input : recording.inputs) {
      if (result.model && result.judgement.verdict != Verdict::kNoLaw &&
          std::ranges::count(result.model->inputs, input.name, &Input::name) == 0)
        Reassign(result.reading.report, input.name, Role::kLeftOut, "the law does without it");
    }
    NoteStop(result);
    return result;
  }

  void NoteStop(Result& result) const {
    if (deadline_.passed() || result.stop_reason != StopReason::kFinished) {
      result.stop_reason = deadline_.cancelled() ? StopReason::kCancelled : StopReason::kTimeLimit;
      result.notes.emplace_back(
          deadline_.cancelled()
              ? "The fit was cancelled; this is the best model so far."
              : "The time limit cut the fit short; this is the best model so far.");
    }
  }

  const Options& options_;
  Reporter reporter_;
  const Deadline& deadline_;
};

}  // namespace

Result Discover(Recording recording, const Options& options, const ProgressCallback& progress,
                std::stop_token stop) {
  CheckOptions(options);
  CheckRecording(recording);
  const Deadline deadline(std::move(stop), options.time_limit);
  if (progress) progress({.fraction = 0.02});
  Result result;
  WithThreads(options.threads,
              [&] { result = Discovery(options, progress, deadline).Run(std::move(recording)); });
  return result;
}

}  // namespace leastaction
