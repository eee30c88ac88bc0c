#include "core/estimate/shooting/problem.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "core/estimate/shooting/energy_balance.h"
#include "core/policy.h"

namespace leastaction {
namespace {

constexpr double kFinest = 16;
// Of a residual that is noise. An integrator that is let off more lightly loses energy, which reads
// as friction.
constexpr double kStepErrorShare = 0.15;
// Errors add up along a chain, and a chaotic one feels the least drift of the energy.
constexpr double kChainCaution = 6;
// Against noise the last unit of χ² counts. Against the model's own error, this share of the loss.
constexpr double kRoughTolerance = 5e-3;

void GoHalfWay(const Series& towards, Series& values) {
  for (size_t i = 0; i < values.size(); ++i) values[i] = (values[i] + towards[i]) / 2;
}

class ShootingProblem : public LeastSquares {
 public:
  ShootingProblem(const CompiledRig& rig, Segments segments, const Deadline& deadline,
                  const ShootingOptions& options)
      : rig_(rig),
        motion_(rig.motion()),
        deadline_(deadline),
        options_(options),
        values_(rig.rig().values()),
        fit_{.segments = std::move(segments)} {
    const Index count = std::ssize(values_);
    balance_.quadratic = {Matrix::Zero(count, count), Vector::Zero(count)};
    Integrate();
  }

  ShootingFit Solve() && {
    const bool tied = HasTies(fit_.segments);
    if (!tied) Minimise(*this, {.most_iterations = options_.most_iterations}, deadline_);
    if (!tied || CloseTies()) fit_.misfit = MeasureMisfit(motion_, fit_, values_.size());
    fit_.balance = balance_.best;
    fit_.model = rig_.rig().With(values_);
    return std::move(fit_);
  }

  double Linearise() override {
    normal_.emplace(rig_, values_, fit_, deadline_);
    reduced_ = normal_->Reduce(fit_.segments, 0);
    // Under a strong input the response is steady, and faint friction does not add up along it.
    if (!values_.empty() && !motion_.pushed())
      balance_ = BalanceEnergy(rig_, values_, *normal_, reduced_, Redundancy(fit_, correlation_));
    return TotalLoss(fit_) + balance_.weight * balance_.loss;
  }

  double Plan(double damping) override {
    if (damping > 1e-8) reduced_ = normal_->Reduce(fit_.segments, damping);
    if (values_.empty()) return reduced_.start_gain;
    const Quadratic joint = reduced_ + balance_.Weighed();
    step_ = BoundedStep(joint, damping, BoundsOfStep(rig_.rig().parameters(), values_));
    return reduced_.start_gain - joint.ChangeBy(step_);
  }

  // The balance is all but linear in the parameters, and is not measured again for a trial.
  double Try(double share) override {
    trial_ = {.segments = fit_.segments, .spreads = fit_.spreads};
    normal_->MoveStarts(reduced_, step_, trial_.segments);
    for (size_t s = 0; s < trial_.segments.size(); ++s) {
      Series& start = trial_.segments[s].start;
      for (size_t i = 0; i < start.size(); ++i)
        start[i] = std::lerp(fit_.segments[s].start[i], start[i], share);
    }
    trial_values_ = Moved(share * step_);
    trial_.tracks = Simulate(rig_, trial_values_, trial_.segments, deadline_);
    if (values_.empty()) KeepBetterSegments();
    return TotalLoss(trial_) +
           (values_.empty()
                ? 0
                : balance_.weight * (balance_.loss + balance_.quadratic.ChangeBy(share * step_)));
  }

  void Accept() override {
    fit_ = std::move(trial_);
    values_ = std::move(trial_values_);

    correlation_ = MeasureSpreads(motion_, fit_);
  }

  // Takes shorter steps where the integrator's error would show beside the residual.
  bool Refine() override {
    const double links = static_cast<double>(fit_.segments.size()) / CountChains(fit_.segments);
    const double share =
        (systematic() ? 1 : kStepErrorShare) / (links > 1 ? kChainCaution * links : 1);
    std::vector<size_t> changed;
    Segments finer;
    for (size_t s = 0; s < fit_.segments.size(); ++s) {
      double excess = 0;
      for (int i = 0; i < motion_.size(); ++i)
        excess += fit_.tracks[s].path->step_error[i] / (share * fit_.spreads[i] * motion_.size());
      double& fineness = fit_.segments[s].fineness;
      // A long step can also leave the model's domain, so a lost segment gets a second try.
      if (!std::isfinite(excess)) excess = fineness < 4 ? 1e3 : 0;
      if (excess < 1.2 || fineness >= kFinest) continue;
      fineness = std::min(kFinest, fineness * std::min(4.0, 1.15 * std::pow(excess, 0.25)));
      changed.push_back(s);
      finer.push_back(fit_.segments[s]);
    }
    std::vector<Track> tracks = Simulate(rig_, values_, finer, deadline_);
    if (changed.empty() || deadline_.passed()) return false;
    for (size_t k = 0; k < changed.size(); ++k) fit_.tracks[changed[k]] = std::move(tracks[k]);
    correlation_ = MeasureSpreads(motion_, fit_);
    return true;
  }

  double tolerance() const override {
    return std::max(options_.tolerance, systematic() ? kRoughTolerance : 0);
  }

 private:
  bool systematic() const { return correlation_ > policy::kSystematicCorrelation; }

  void Integrate() {
    fit_.tracks = Simulate(rig_, values_, fit_.segments, deadline_);
    correlation_ = MeasureSpreads(motion_, fit_);
  }

  Series Moved(const Vector& step) const {
    Series values = values_;
    for (size_t id = 0; id < values.size(); ++id) {
      const Parameter& parameter = rig_.rig().parameters()[id];
      values[id] = std::clamp(values[id] + step[id], parameter.lower, parameter.upper);
    }
    return values;
  }

  // With no parameters the segments are independent, and one that overshoots need not hold up the
  // rest.
  void KeepBetterSegments() {
    for (size_t s = 0; s < trial_.segments.size(); ++s) {
      if (SegmentLoss(trial_, s, fit_.spreads) < SegmentLoss(fit_, s, fit_.spreads)) continue;
      trial_.segments[s] = fit_.segments[s];
      trial_.tracks[s] = fit_.tracks[s];
    }
  }

  // To within a share of the residuals.
  bool AreTiesClosed(double share = 0.05) const {
    for (size_t s = 0; s < fit_.segments.size(); ++s) {
      for (size_t i = 0; i < fit_.spreads.size() && fit_.segments[s].tied; ++i) {
        const double gap = fit_.tracks[s].path->AtEnd(i) - fit_.segments[s + 1].start[i];
        if (!(std::abs(gap) < share * fit_.spreads[i])) return false;
      }
    }
    return true;
  }

  // Bock's generalised Gauss–Newton method. Closing a tie raises the loss, so the loss cannot judge
  // a step. Instead a step is good if the next one would be shorter, and is halved otherwise.
  bool CloseTies() {
    constexpr int kMostHalvings = 4;
    Series last_values;
    Segments last_segments;
    double last_size = INFINITY;
    for (int iteration = 0, halvings = 0; iteration < options_.most_iterations; ++iteration) {
      // Far from the solution, the integrator's error says little.
      if ((iteration == 0 || last_size < 0.1) && Refine()) last_size = INFINITY;
      const NormalEquations normal(rig_, values_, fit_, deadline_);
      const NormalEquations::Reduced reduced = normal.Reduce(fit_.segments, 0);
      const Vector step =
          BoundedStep(reduced, 1e-10, BoundsOfStep(rig_.rig().parameters(), values_));
      Segments moved = fit_.segments;
      const double size = normal.MoveStarts(reduced, step, moved) / TotalLoss(fit_);
      if (deadline_.passed()) return false;
      if (size < 0.3 * tolerance() && (systematic() || AreTiesClosed())) return true;
      // Once steps are small and shrink this fast, the next need not be computed.
      const bool last =
          size < 10 * tolerance() && size < 0.05 * last_size && std::isfinite(last_size);
      if (size < last_size) {
        last_size = size;
        last_values = std::exchange(values_, Moved(step));
        last_segments = std::exchange(fit_.segments, std::move(moved));
      } else if (last_segments.empty() || ++halvings > kMostHalvings) {
        break;
      } else {
        GoHalfWay(last_values, values_);
        for (size_t s = 0; s < moved.size(); ++s)
          GoHalfWay(last_segments[s].start, fit_.segments[s].start);
      }
      Integrate();
      if (last && AreTiesClosed()) return !deadline_.passed();
    }
    // Where a machine sticks, the derivatives are too rough for the steps to settle. Its misfit
    // still tells how good such a chain is.
    return motion_.pushed() && AreTiesClosed(1);
  }

  const CompiledRig& rig_;
  const Motion& motion_;
  const Deadline& deadline_;
  ShootingOptions options_;
  Series values_, trial_values_;
  ShootingFit fit_, trial_;
  double correlation_ = 0;
  std::optional<NormalEquations> normal_;
  NormalEquations::Reduced reduced_;
  EnergyBalance balance_;

  Vector step_;
};

}  // namespace

ShootingFit Descend(const CompiledRig& rig, Segments segments, const Deadline& deadline,
                    const ShootingOptions& options) {
  return ShootingProblem(rig, std::move(segments), deadline, options).Solve();
}

}  // namespace leastaction
