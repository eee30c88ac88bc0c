#include "core/arm/law.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "core/arm/order.h"
#include "core/arm/publish.h"
#include "core/policy.h"
#include "core/reading/joints.h"
#include "core/select/judge.h"

namespace leastaction::arm {
namespace {

// An effort that was logged the other way round seems to meet a negative inertia and friction.
Vector SignsOfEfforts(const Log& log) {
  Vector signs(log.efforts.cols());
  for (Index j = 0; j < signs.size(); ++j) {
    const States& at = log.states;
    Matrix terms(at.rows(), 5);
    terms << at.a.col(j), at.v.col(j), at.q.col(j).array().sin(), at.q.col(j).array().cos(),
        Vector::Ones(at.rows());
    const Matrix x = SolveDamped(Gram(terms), TransposeTimes(terms, log.efforts.col(j)), 1e-9);
    signs[j] = x(0) < 0 && x(1) < 0 ? -1 : 1;
  }
  return signs;
}

// What masses, springs and dampers would leave, over the efforts' variation. A chain can only
// imitate a rig of those.
double LinearError(const Log& log) {
  const States& at = log.states;
  Matrix terms(at.rows(), 3 * at.q.cols() + 1);
  terms << at.a, at.v, at.q, Vector::Ones(at.rows());
  const Matrix x = SolveDamped(Gram(terms), TransposeTimes(terms, log.efforts), 1e-9);
  return ErrorOverVariation(log, CompareEfforts(log, terms.lazyProduct(x)));
}

// Says in the notes why.
std::vector<std::string> Unexcited(const Estimate& estimate, const std::vector<std::string>& names,
                                   std::vector<std::string>& notes) {
  const States& states = estimate.fit.problem->poses;
  std::vector<std::string> joints;
  for (Index j = 0; j < std::ssize(names); ++j) {
    const size_t before = notes.size();
    const double range = states.q.col(j).maxCoeff() - states.q.col(j).minCoeff();
    if (range < 2 * policy::kSmallSwing) {
      notes.push_back(fmt::format(
          "{} moves through only {:.2g} rad; record it over its whole range.", names[j], range));
    } else if (!(estimate.inertia_doubts[j] < policy::kDoubtfulInertia)) {
      notes.push_back(fmt::format(
          "{} accelerates too little to show its inertia; record it in quick swings.", names[j]));
    }
    for (Index k = 0; k < j && notes.size() == before; ++k) {
      if (std::abs(states.v.col(j).normalized().dot(states.v.col(k).normalized())) >
          policy::kAlikeJoints)
        notes.push_back(
            fmt::format("{} moves like {}; record them at different rates.", names[j], names[k]));
    }
    if (notes.size() > before) joints.push_back(names[j]);
  }
  return joints;
}

// Chains that differ only in where they count a zero angle from have like twists and distances.
bool PlaceAlike(const Chain& a, const Chain& b, Index i) {
  return std::abs(std::cos(a(i, kTwist)) - std::cos(b(i, kTwist))) < 0.5 &&
         std::abs(std::sin(a(i, kTwist)) * std::sin(a(i, kZero)) -
                  std::sin(b(i, kTwist)) * std::sin(b(i, kZero))) < 0.5;
}

// A joint that hardly moves by itself says little of where it is, or the later ones are.
void MarkUnplaced(const std::vector<Found>& found, const std::vector<std::string>& unexcited,
                  Result& result) {
  Model& model = *result.model;
  bool placed = true;
  for (int i = 0; i < model.size(); ++i) {
    const bool agreed = std::ranges::all_of(found, [&](const Found& rival) {
      return PlaceAlike(rival.fit.chain, found[0].fit.chain, i);
    });
    placed &= std::ranges::count(unexcited, model.coordinates[i].name) == 0;
    if (placed && !agreed) {
      result.notes.push_back(fmt::format(
          "From {} on, other chains give the same torques, so the geometry there is open. A "
          "payload off the last axis would show it.",
          model.coordinates[i].name));
    }
    model.joints[i].placed = placed &= agreed;
  }
}

// In the unit of the joint's effort.
double DryFriction(const Fit& fit, Index joint) {
  double sum = 0;
  for (Index d = 0; d < std::ssize(fit.problem->drives); ++d) {
    const Drive& drive = fit.problem->drives[d];
    if (drive.form == Drive::Form::kDry)
      sum += std::abs(drive.Share(joint) * fit.x[kInertials * fit.chain.rows() + d]);
  }
  return sum * std::exp(fit.chain(joint, kGain));
}

std::vector<Scale> RangesOf(const States& states) {
  std::vector<Scale> ranges;
  for (Index j = 0; j < states.q.cols(); ++j) {
    ranges.push_back({.lowest = states.q.col(j).minCoeff(),
                      .highest = states.q.col(j).maxCoeff(),
                      .slowest = states.v.col(j).minCoeff(),
                      .fastest = states.v.col(j).maxCoeff()});
  }
  return ranges;
}

struct Trial {
  Result result;
  double error;
};

// `log` has the efforts as they were recorded.
std::optional<Trial> Try(const Recording& recording, Log log, const Vector& signs,
                         Reporter& reporter, const Deadline& deadline) {
  log.efforts *= signs.asDiagonal();
  const bool torques = std::ranges::all_of(recording.inputs, [](const Input& input) {
    return input.physical || NamesTorque(ParseLabel(input.header));
  });
  const auto report = [&](double fraction) {
    reporter.Report(Stage::kSearching, 0.05 + 0.5 * fraction);
  };
  const std::vector<Found> found = SearchChains(log, {!torques, deadline, report});
  if (!std::isfinite(found[0].score)) return std::nullopt;
  const Estimate estimate = Settle(found[0]);

  Result result{.model = Published(estimate, recording, signs, torques),
                .ranges = RangesOf(log.dense)};
  const Matrix held_out = HeldOutEfforts(estimate.fit) * signs.asDiagonal();
  log.efforts *= signs.asDiagonal();
  result.torques = CompareEfforts(log, held_out);
  ArmEvidence evidence{
      .torque_error = ErrorOverVariation(log, result.torques),
      .positive_mass = estimate.positive_mass,
      .stopped = deadline.passed(),
      .unexcited = Unexcited(estimate, NamesOf(recording.coordinates), result.notes),
      .doubt_beside = estimate.doubt_beside};
  for (Index j = 0; j < signs.size(); ++j) {
    const TorqueFit::Joint& joint = result.torques.joints[j];
    const double noise =
        std::hypot(log.noise[j], DryFriction(estimate.fit, j) * log.reversal_noise[j]);
    evidence.only_noise &= joint.error < policy::kTorqueNoiseMargin * noise ||
                           joint.relative_error < policy::kNegligibleTorque;
  }
  result.judgement = JudgeArm(evidence);
  MarkUnplaced(found, evidence.unexcited, result);
  if (!torques) {
    result.notes.emplace_back(
        "The efforts are not in newton metres, so the first joint's gain is taken as one, and the "
        "inertias share its unknown factor.");
  }
  if (result.judgement.verdict == Verdict::kNoLaw) result.notes.clear();
  return Trial{std::move(result), evidence.torque_error};
}

}  // namespace

std::optional<Result> FindLaw(const Recording& recording, Reporter& reporter,
                              const Deadline& deadline) {
  const std::optional<Log> log = Log::From(recording);
  if (!log) return std::nullopt;
  const auto joints = static_cast<int>(recording.coordinates.size());
  const Vector as_logged = Vector::Ones(joints), signs = SignsOfEfforts(*log);
  std::optional<Trial> best = Try(recording, *log, as_logged, reporter, deadline);
  const auto in_doubt = [&] {
    return best && best->result.judgement.verdict != Verdict::kLawFound && !deadline.passed();
  };
  const auto take = [&](std::optional<Trial> other) {
    const bool better = other && other->error < policy::kApartLeaves * best->error;
    if (better) best = std::move(other);
    return better;
  };
  if (in_doubt() && signs != as_logged) take(Try(recording, *log, signs, reporter, deadline));
  // From the tool; or by the alphabet, in which an elbow comes before two joints of a shoulder.
  for (const int count : std::set{std::min(3, joints), joints}) {
    if (!in_doubt() || best->error < policy::kSketchFits) break;
    const Recording reversed = Reversed(recording, count);
    if (!take(Try(reversed, *Log::From(reversed), as_logged, reporter, deadline))) continue;
    best->result = Reversed(std::move(best->result), count);
    best->result.notes.emplace_back(
        "The file does not list the joints in their order from the base.");
  }
  if (!best || (in_doubt() && LinearError(*log) < policy::kApartLeaves * best->error / 2))
    return std::nullopt;
  Result& result = best->result;
  result.reading = Describe(recording);
  if (log->cut_short) result.notes.emplace_back(kCutShortNote);
  result.front = {
      {*result.model, CountParameters(result.model->terms), result.torques.relative_error}};
  return std::move(result);
}

}  // namespace leastaction::arm
