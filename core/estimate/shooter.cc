#include "core/estimate/shooter.h"

#include <algorithm>
#include <utility>

#include "core/estimate/normal_equations.h"

namespace leastaction {
namespace {

constexpr double kFinest = 16;
// Of a residual that is noise. An integrator that is let off more lightly loses energy, which reads
// as friction.
constexpr double kStepErrorShare = 0.15;
// Errors add up along a chain, and a chaotic one feels the least drift of the energy.
constexpr double kChainCaution = 6;

bool AreTiesClosed(const Shot& shot) {
  for (size_t s = 0; s < shot.segments.size(); ++s) {
    for (size_t i = 0; i < shot.spreads.size() && shot.segments[s].tied; ++i) {
      const double gap = shot.tracks[s].stages->AtEnd(i) - shot.segments[s + 1].start[i];
      if (!(std::abs(gap) < 0.05 * shot.spreads[i])) return false;
    }
  }
  return true;
}

void GoHalfWay(const Series& towards, Series& values) {
  for (size_t i = 0; i < values.size(); ++i) values[i] = (values[i] + towards[i]) / 2;
}

}  // namespace

Shooter::Shooter(const FreeModel& model, Segments segments, const Deadline& deadline)
    : model_(model),
      motion_(model.motion()),
      deadline_(deadline),
      parameters_(model.initial_parameters()),
      shot_{.segments = std::move(segments)} {
  shot_.tracks = Simulate(model_, parameters_, shot_.segments, deadline_);
  systematic_ = MeasureSpreads(motion_, shot_);
}

Shot Shooter::Run(const ShootingOptions& options) && {
  const bool tied = CountChains(shot_.segments) < shot_.segments.size();
  if (!tied) Descend(options);
  if (!tied || CloseTies(options)) shot_.misfit = MeasureMisfit(motion_, shot_, parameters_.size());
  shot_.model = model_.WithParameters(parameters_);
  return std::move(shot_);
}

// Levenberg–Marquardt.
void Shooter::Descend(const ShootingOptions& options) {
  for (int iteration = 0; iteration < options.most_iterations && !deadline_.passed(); ++iteration) {
    // Against noise the last unit of χ² counts. Against the model's own error it does not.
    const double tolerance = std::max(options.tolerance, systematic_ ? 5e-3 : 0);
    const auto [gain, foreseen] = Step(tolerance);
    if (gain > 0) systematic_ = MeasureSpreads(motion_, shot_);
    // A step that did just what the linearisation foresaw leaves next to nothing for another.
    if (!RefineSteps() && gain < (foreseen && !systematic_ ? 20 : 1) * tolerance) break;
  }
}

Shooter::Outcome Shooter::Step(double tolerance) {
  const NormalEquations normal(model_, parameters_, shot_, deadline_);
  const double before = TotalLoss(shot_);
  for (int attempt = 0; attempt < 6 && !deadline_.passed(); ++attempt) {
    const NormalEquations::Reduced reduced = normal.Reduce(damping_);
    const Vector step = -SolveDamped(reduced.hessian, reduced.gradient, damping_);
    const double promise = reduced.start_gain - step.dot(reduced.gradient);
    if (!(promise > 0.1 * tolerance * before)) return {};

    Shot trial{.segments = shot_.segments, .spreads = shot_.spreads};
    Series parameters = parameters_;
    for (size_t p = 0; p < parameters.size(); ++p) parameters[p] += step[p];
    normal.MoveStarts(reduced, step, trial.segments);
    trial.tracks = Simulate(model_, parameters, trial.segments, deadline_);
    if (parameters.empty()) KeepBetterSegments(trial);
    if (const double after = TotalLoss(trial); after < before && !deadline_.passed()) {
      shot_ = std::move(trial);
      parameters_ = std::move(parameters);
      damping_ = std::max(damping_ / 30, 1e-12);
      return {1 - after / before, std::abs(before - after - promise) < 0.05 * promise};
    }
    damping_ = std::max(damping_ * 30, 1e-4);
  }
  return {};
}

// With no parameters the segments are independent, and one that overshoots need not hold up the
// rest.
void Shooter::KeepBetterSegments(Shot& trial) const {
  for (size_t s = 0; s < trial.segments.size(); ++s) {
    if (SegmentLoss(trial, s, shot_.spreads) < SegmentLoss(shot_, s, shot_.spreads)) continue;
    trial.segments[s] = shot_.segments[s];
    trial.tracks[s] = shot_.tracks[s];
  }
}

// Closing a tie raises the loss, so the loss cannot judge a step. Instead a step is good if the
// next one would be shorter, and is halved otherwise.
bool Shooter::CloseTies(const ShootingOptions& options) {
  constexpr int kMostHalvings = 4;
  Series last_parameters;
  Segments last_segments;
  double last_size = INFINITY;
  for (int iteration = 0, halvings = 0; iteration < options.most_iterations; ++iteration) {
    // Far from the solution, the integrator's error says little.
    if ((iteration == 0 || last_size < 0.1) && RefineSteps()) last_size = INFINITY;
    const NormalEquations normal(model_, parameters_, shot_, deadline_);
    const NormalEquations::Reduced reduced = normal.Reduce(0);
    const Vector step = -SolveDamped(reduced.hessian, reduced.gradient, damping_);
    Segments moved = shot_.segments;
    const double size = normal.MoveStarts(reduced, step, moved) / TotalLoss(shot_);
    if (deadline_.passed()) return false;
    if (systematic_ ? size < std::max(0.3 * options.tolerance, 1e-3)
                    : size < 0.3 * options.tolerance && AreTiesClosed(shot_))
      return true;
    // Once steps are small and shrink this fast, the next need not be computed.
    const bool last =
        size < 10 * options.tolerance && size < 0.05 * last_size && std::isfinite(last_size);
    if (size < last_size) {
      last_size = size;
      last_parameters = parameters_;
      last_segments = std::exchange(shot_.segments, std::move(moved));
      for (size_t p = 0; p < parameters_.size(); ++p) parameters_[p] += step[p];
    } else if (last_segments.empty() || ++halvings > kMostHalvings) {
      return false;
    } else {
      GoHalfWay(last_parameters, parameters_);
      for (size_t s = 0; s < moved.size(); ++s)
        GoHalfWay(last_segments[s].start, shot_.segments[s].start);
    }
    shot_.tracks = Simulate(model_, parameters_, shot_.segments, deadline_);
    systematic_ = MeasureSpreads(motion_, shot_);
    if (last && AreTiesClosed(shot_)) return !deadline_.passed();
  }
  return false;
}

// Takes shorter steps where the integrator's error would show beside the residual.
bool Shooter::RefineSteps() {
  const double links = static_cast<double>(shot_.segments.size()) / CountChains(shot_.segments);
  const double share =
      (systematic_ ? 1 : kStepErrorShare) / (links > 1 ? kChainCaution * links : 1);
  std::vector<size_t> changed;
  Segments finer;
  for (size_t s = 0; s < shot_.segments.size(); ++s) {
    double excess = 0;
    for (int i = 0; i < motion_.size(); ++i)
      excess += shot_.tracks[s].step_error[i] / (share * shot_.spreads[i] * motion_.size());
    double& fineness = shot_.segments[s].fineness;
    // A long step can also leave the model's domain, so a lost segment gets a second try.
    if (!std::isfinite(excess)) excess = fineness < 4 ? 1e3 : 0;
    if (excess < 1.2 || fineness >= kFinest) continue;
    fineness = std::min(kFinest, fineness * std::min(4.0, 1.15 * std::pow(excess, 0.25)));
    changed.push_back(s);
    finer.push_back(shot_.segments[s]);
  }
  std::vector<Track> tracks = Simulate(model_, parameters_, finer, deadline_);
  if (changed.empty() || deadline_.passed()) return false;
  for (size_t k = 0; k < changed.size(); ++k) shot_.tracks[changed[k]] = std::move(tracks[k]);
  systematic_ = MeasureSpreads(motion_, shot_);
  return true;
}

}  // namespace leastaction
