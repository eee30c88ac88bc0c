#include "core/select/reconsider.h"

#include <algorithm>
#include <bit>

#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/reading/free_motion.h"
#include "core/reading/inputs.h"
#include "core/reading/integrate.h"
#include "core/reading/label.h"
#include "core/reading/propose.h"
#include "core/reading/sketch.h"
#include "core/select/judge.h"

namespace leastaction {
namespace {

constexpr size_t kFewestRowsLeft = 30;

// Many or long ones are a fault of the model, or the transient of a drive.
bool AreDisturbances(const Motion& motion, const Evidence& evidence) {
  double seconds = 0;
  for (const Piece& piece : motion.pieces) seconds += piece.seconds();
  const double period = SegmentSeconds(motion);
  double knocks = 0, cut = 0;
  for (const Stretch& stretch : evidence.unfollowed) {
    if (stretch.to - stretch.from > policy::kLongestKnock * period) return false;
    knocks += !stretch.at_start && !stretch.at_end;
    cut += stretch.to - stretch.from;
  }
  return cut > 0 && cut < policy::kLeastFreeShare * seconds &&
         knocks <= 1 + seconds / period / policy::kPeriodsPerKnock &&
         evidence.amplitude != Amplitude::kSettles && !evidence.stand_in;
}

std::optional<Recording> WithoutStretches(Recording recording,
                                          const std::vector<Stretch>& stretches) {
  for (const Stretch& stretch : stretches) {
    const auto run = std::ranges::find(recording.trajectories, stretch.run, &Trajectory::name);
    CutOut(recording, run - recording.trajectories.begin(), stretch.from, stretch.to,
           ReasonForCut(stretch.at_start, stretch.at_end));
    if (run->times.size() < kFewestRowsLeft) return std::nullopt;
  }
  IntegrateSensors(recording);
  return recording;
}

Series SketchErrors(const Recording& recording) {
  const Sketch sketch(recording);
  Series errors;
  for (size_t i = 0; i < recording.coordinates.size() && sketch.usable(); ++i)
    errors.push_back(Regress(sketch.Terms(i), sketch.Acceleration(i)).unexplained);
  return errors;
}

// Whether the others are foretold much better with coordinate i than in the recording that lacks
// it.
bool IsNeeded(const Recording& with, size_t i, const Recording& without) {
  const Series before = SketchErrors(with), after = SketchErrors(without);
  for (size_t k = 0; k < after.size() && !before.empty(); ++k) {
    if (before[k + (k >= i)] < policy::kApartLeaves * after[k]) return true;
  }
  return false;
}

// The coordinate that the state foretells far worse than some other.
std::optional<size_t> LeastLawful(const Recording& recording, const Evidence& evidence) {
  const Series errors = SketchErrors(recording);
  if (!errors.empty() && std::ranges::min(errors) < policy::kSketchFits &&
      std::ranges::max(errors) > 2 * std::ranges::min(errors))
    return std::ranges::max_element(errors) - errors.begin();
  if (evidence.forecasts.in_best_coordinate < policy::kLawfulForecast)
    return evidence.forecasts.worst_coordinate;
  return std::nullopt;
}

// A support goes on moving. A body whose own neighbour was not recorded comes to rest with the
// others, and is named like them.
bool MayBeAnInput(const Recording& recording, size_t i) {
  const Coordinate& own = recording.coordinates[i];
  const std::span<const double> x = recording.trajectories[0].positions[i];
  const auto is_like = [&](const Coordinate& other) {
    return ParseLabel(other.header).Pattern() == ParseLabel(own.header).Pattern();
  };
  return !own.derived &&
         (own.header.empty() || std::ranges::count_if(recording.coordinates, is_like) == 1) &&
         2 * StandardDeviation(x.last(x.size() / 3)) > StandardDeviation(x.first(x.size() / 3));
}

// One that turns back although the law gives it no force, as the pivot under a shaken camera does.
std::optional<size_t> FindWanderer(const Motion& motion, const Model& model) {
  for (int i = 0; i < motion.size(); ++i) {
    const Scale& scale = motion.scales[i];
    const auto involves = [&](const Term& term) {
      return (CoordinatesIn(term.shape) >> i & 1) != 0;
    };
    if (scale.slowest * scale.fastest < 0 && motion.coordinates[i].force.empty() &&
        std::ranges::count_if(model.terms, involves) == 1 &&
        std::ranges::count(UncoupledParts(model.terms, model.size()), 1U << i) > 0)
      return i;
  }
  return std::nullopt;
}

std::optional<Recording> WithoutDoubtful(const Recording& recording, const Model& model,
                                         bool found) {
  const std::vector<uint32_t> parts = UncoupledParts(model.terms, model.size());
  const Doubt worst = std::ranges::max(recording.coordinates, {}, &Coordinate::doubt).doubt;
  if (worst == Doubt::kNone) return std::nullopt;
  std::optional<Recording> next;
  for (size_t i = recording.coordinates.size(); i-- > 0;) {
    const Doubt doubt = recording.coordinates[i].doubt;
    const bool unrelated = doubt == Doubt::kSlow && std::ranges::count(parts, 1U << i) > 0;
    if (doubt != worst || (found && !unrelated) || (next && next->coordinates.size() == 1))
      continue;
    if (!next) next = recording;
    LeaveOutCoordinate(*next, i,
                       doubt == Doubt::kSlow ? "drifts, and has no part in the motion"
                                             : "a weak side motion, which the law does without");
  }
  return next;
}

std::optional<Recording> WithOtherCoordinates(const Recording& recording, const Motion& motion,
                                              const Assessment& assessment, Verdict verdict) {
  if (!recording.open_coordinates || recording.coordinates.size() < 2) return std::nullopt;
  if (const std::optional<size_t> motor =
          verdict == Verdict::kLawFound ? std::nullopt : FindMotor(recording, false)) {
    Recording next = recording;
    TurnIntoInput(next, *motor);
    ScreenInputs(next);
    if (next.inputs.size() > recording.inputs.size()) return next;
  }
  if (auto next = WithoutDoubtful(recording, assessment.model, verdict == Verdict::kLawFound))
    return next;
  if (const std::optional<size_t> wanderer =
          verdict == Verdict::kLawFound && !assessment.evidence.only_noise
              ? FindWanderer(motion, assessment.model)
              : std::nullopt) {
    Recording next = recording;
    LeaveOutCoordinate(next, *wanderer, "wanders, and has no part in the motion");
    return next;
  }
  if (verdict == Verdict::kLawFound ||
      (verdict == Verdict::kApproximate &&
       assessment.evidence.forecasts.validation.against_extrapolation < policy::kLawfulForecast))
    return std::nullopt;
  const std::optional<size_t> worst = LeastLawful(recording, assessment.evidence);
  if (!worst) return std::nullopt;
  Recording next = recording;
  if (MayBeAnInput(next, *worst)) {
    TurnIntoInput(next, *worst);
    ScreenInputs(next);
  } else {
    LeaveOutCoordinate(next, *worst, "no law foretells it, and the rest does without it");
    if (IsNeeded(recording, *worst, next)) return std::nullopt;
  }
  return next;
}

// A force in newtons has a fixed gain, so one that does not act shows as a scale that is left open.
std::optional<Recording> WithoutIdleForce(const Recording& recording, const Model& model) {
  const auto is_known = [](const Term& term) {
    return term.kind == TermKind::kLagrangian &&
           std::abs(term.coefficient) >= policy::kWeakTermDeviations * term.standard_error;
  };
  if (!recording.open_coordinates || recording.inputs.size() != 1 ||
      std::ranges::any_of(model.terms, is_known))
    return std::nullopt;
  Recording next = recording;
  LeaveOutInput(next, 0, "the law does without it");
  return next;
}

}  // namespace

std::optional<Recording> Reconsider(const Recording& recording, const Motion& motion,
                                    const Assessment& assessment) {
  const Evidence& evidence = assessment.evidence;
  std::optional<Recording> next =
      WithOtherCoordinates(recording, motion, assessment, Judge(evidence).verdict);
  if (!next) next = WithoutIdleForce(recording, assessment.model);
  if (next) {
    WeighInputs(*next);
    ProposeFromSketch(*next);
    return next;
  }
  if (recording.open_window && AreDisturbances(motion, evidence))
    return WithoutStretches(recording, evidence.unfollowed);
  return std::nullopt;
}

}  // namespace leastaction
