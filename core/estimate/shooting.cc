#include "core/estimate/shooting.h"

#include <algorithm>

#include "core/estimate/normal_equations.h"

namespace leastaction {
namespace {

constexpr double kSmallestSpread = 3e-8;  // Of the motion's size.
constexpr double kFinest = 16;
// Of a residual that is noise. An integrator that is let off more lightly loses energy, which reads
// as friction.
constexpr double kStepErrorShare = 0.15;

class Shooter {
 public:
  Shooter(const Motion& motion, const Model& model, Segments segments, const Deadline& deadline,
          bool free)
      : motion_(motion),
        deadline_(deadline),
        simulator_(motion, model, free),
        parameters_(simulator_.initial_parameters()),
        shot_{.segments = std::move(segments)} {
    Simulate(shot_, parameters_, step_errors_);
    MeasureSpreads();
  }

  void Minimise(const ShootingOptions& options) {
    for (int iteration = 0; iteration < options.most_iterations && !deadline_.passed();
         ++iteration) {
      // Against noise the last unit of χ² counts. Against the model's own error it does not.
      const double tolerance = std::max(options.tolerance, systematic_ ? 5e-3 : 0);
      const double gain = Step(tolerance);
      MeasureSpreads();
      if (!RefineSteps() && gain < tolerance) break;
    }
  }

  Shot Finish() {
    shot_.model = simulator_.WithParameters(parameters_);
    shot_.misfit = Measure();
    return std::move(shot_);
  }

 private:
  size_t Rows(const Segment& segment) const {
    return (segment.fitted_end - segment.begin) * motion_.size();
  }

  void Simulate(Shot& shot, const Series& parameters, std::vector<Series>& step_errors) const {
    shot.residuals.resize(shot.segments.size());
    step_errors.resize(shot.segments.size());
    simulator_.Run(
        shot.segments, parameters, false, deadline_, [&](size_t s, Simulator::Track& track) {
          shot.residuals[s].assign(track.values.data(), track.values.data() + track.values.rows());
          step_errors[s] = std::move(track.step_error);
        });
  }

  double Loss(const Shot& shot) const {
    double loss = 0;
    for (size_t s = 0; s < shot.segments.size(); ++s) loss += SegmentLoss(shot, s, shot_.spreads);
    return loss;
  }

  void MeasureSpreads() {
    const int n = motion_.size();
    Series relative(n);
    for (int i = 0; i < n; ++i) {
      Series sizes;
      for (size_t s = 0; s < shot_.segments.size(); ++s) {
        for (size_t row = i; row < Rows(shot_.segments[s]); row += n) {
          const double size = std::abs(shot_.residuals[s][row]) / MotionSize(motion_, i);
          sizes.push_back(size < 10 ? size : 10);
        }
      }
      relative[i] = Quantile(std::move(sizes), 0.8) / 1.2816;
    }
    // One coordinate that fits exactly must not take all the weight.
    const double floor = std::max(kSmallestSpread, 0.01 * std::ranges::max(relative));
    shot_.spreads.resize(n);
    for (int i = 0; i < n; ++i)
      shot_.spreads[i] = std::max(relative[i], floor) * MotionSize(motion_, i);
    MeasureScatters();
  }

  // Noise is the same in all segments, but a model's own error grows with the motion. Unless each
  // segment is judged by its own errors, the wide swings decide everything, and what rules the
  // small ones, such as dry friction, is lost.
  void MeasureScatters() {
    systematic_ = Correlation() > 0.5;
    for (size_t s = 0; s < shot_.segments.size(); ++s) {
      Segment& segment = shot_.segments[s];
      segment.scatter = 1;
      if (systematic_)
        segment.scatter =
            std::clamp(std::sqrt(SegmentLoss(shot_, s, shot_.spreads) / Rows(segment)), 0.1, 3.0);
    }
  }

  // Between neighbouring residuals, less what chance would give.
  double Correlation() const {
    const size_t n = motion_.size();
    double shared = 0, whole = 0, pairs = 0;
    for (size_t s = 0; s < shot_.segments.size(); ++s) {
      const auto at = [&](size_t row) {
        return std::clamp(shot_.residuals[s][row] / shot_.spreads[row % n], -4.0, 4.0);
      };
      for (size_t row = n; row < Rows(shot_.segments[s]); ++row) {
        if (std::isnan(at(row) + at(row - n))) continue;
        shared += at(row) * at(row - n);
        whole += Square(at(row));
        ++pairs;
      }
    }
    return whole > 0 ? std::clamp(shared / whole - 3 / std::sqrt(pairs), 0.0, 1.0) : 0;
  }

  // Takes shorter steps where the integrator's error would show beside the residual.
  bool RefineSteps() {
    bool changed = false;
    const double share = systematic_ ? 1 : kStepErrorShare;
    for (size_t s = 0; s < shot_.segments.size(); ++s) {
      double excess = 0;
      for (int i = 0; i < motion_.size(); ++i)
        excess += step_errors_[s][i] / (share * shot_.spreads[i] * motion_.size());
      double& fineness = shot_.segments[s].fineness;
      // A long step can also leave the model's domain, so a lost segment gets a second try.
      if (!std::isfinite(excess)) excess = fineness < 4 ? 1e3 : 0;
      if (excess < 1.2 || fineness >= kFinest) continue;
      fineness = std::min(kFinest, fineness * std::min(4.0, 1.15 * std::pow(excess, 0.25)));
      changed = true;
    }
    if (!changed) return false;
    Shot finer{.segments = shot_.segments};
    Simulate(finer, parameters_, step_errors_);
    if (!deadline_.passed()) shot_.residuals = std::move(finer.residuals);
    return true;
  }

  // Returns the share of the loss that the step gained.
  double Step(double tolerance) {
    const NormalEquations normal(motion_, simulator_, shot_, parameters_, deadline_);
    const double before = Loss(shot_);
    for (int attempt = 0; attempt < 6 && !deadline_.passed(); ++attempt) {
      const NormalEquations::Reduced reduced = normal.Reduce(damping_);
      const Vector step = -SolveDamped(reduced.hessian, reduced.gradient, damping_);
      const double promise = reduced.start_gain - step.dot(reduced.gradient);
      if (!(promise > 0.1 * tolerance * before)) return 0;
      Shot trial{.segments = shot_.segments, .spreads = shot_.spreads};
      Series parameters = parameters_;
      for (size_t p = 0; p < parameters.size(); ++p) parameters[p] += step[p];
      for (size_t s = 0; s < trial.segments.size(); ++s) {
        const Vector change = normal.StartStep(s, step, damping_);
        for (Index i = 0; i < change.size(); ++i) trial.segments[s].start[i] += change[i];
      }
      std::vector<Series> step_errors;
      Simulate(trial, parameters, step_errors);
      if (parameters.empty()) KeepBetterSegments(trial);
      if (const double after = Loss(trial); after < before && !deadline_.passed()) {
        shot_ = std::move(trial);
        parameters_ = std::move(parameters);
        step_errors_ = std::move(step_errors);
        damping_ = std::max(damping_ / 30, 1e-12);
        return 1 - after / before;
      }
      damping_ = std::max(damping_ * 30, 1e-4);
    }
    return 0;
  }

  // With no parameters the segments are independent, and one that overshoots need not hold up the
  // rest.
  void KeepBetterSegments(Shot& trial) const {
    for (size_t s = 0; s < trial.segments.size(); ++s) {
      if (SegmentLoss(trial, s, shot_.spreads) < SegmentLoss(shot_, s, shot_.spreads)) continue;
      trial.segments[s] = shot_.segments[s];
      trial.residuals[s] = shot_.residuals[s];
    }
  }

  Misfit Measure() const {
    const int n = motion_.size();
    Series losses(n);
    double samples = 0, lost = 0, log_scatter = 0;
    for (size_t s = 0; s < shot_.segments.size(); ++s) {
      const Segment& segment = shot_.segments[s];
      for (size_t row = 0; row < Rows(segment); ++row) {
        losses[row % n] +=
            RobustLoss(shot_.residuals[s][row] / (shot_.spreads[row % n] * segment.scatter));
        lost += !std::isfinite(shot_.residuals[s][row]);
      }
      samples += Rows(segment);
      log_scatter += Rows(segment) * std::log(segment.scatter);
    }
    if (samples == 0 || lost > 0.2 * samples) return {};
    const double freedom =
        std::max(samples / 4, samples - 2.0 * n * shot_.segments.size() - parameters_.size());
    double total = std::exp(2 * log_scatter / samples);
    for (int i = 0; i < n; ++i) {
      const double variance = std::max(losses[i] * n / freedom, 0.5);
      total *= std::pow(variance * Square(shot_.spreads[i] / MotionSize(motion_, i)), 1.0 / n);
    }
    return {total, total * (1 - Correlation()), samples};
  }

  const Motion& motion_;
  const Deadline& deadline_;
  Simulator simulator_;
  Series parameters_;
  Shot shot_;
  std::vector<Series> step_errors_;
  double damping_ = 1e-10;
  bool systematic_ = false;
};

}  // namespace

Shot Shoot(const Motion& motion, const Model& model, Segments segments, const Deadline& deadline,
           const ShootingOptions& options) {
  Shooter shooter(motion, model, std::move(segments), deadline, options.free_parameters);
  shooter.Minimise(options);
  return shooter.Finish();
}

double SegmentLoss(const Shot& shot, size_t segment, const Series& spreads) {
  const size_t rows =
      (shot.segments[segment].fitted_end - shot.segments[segment].begin) * spreads.size();
  double loss = 0;
  for (size_t row = 0; row < rows; ++row)
    loss += RobustLoss(shot.residuals[segment][row] /
                       (spreads[row % spreads.size()] * shot.segments[segment].scatter));
  return loss;
}

void EstimateErrors(const Motion& motion, Shot& shot, const Deadline& deadline) {
  const Simulator simulator(motion, shot.model, true);
  const Series& parameters = simulator.initial_parameters();
  const auto reduced = NormalEquations(motion, simulator, shot, parameters, deadline).Reduce(1e-13);
  if (deadline.passed() || !shot.misfit.valid()) return;
  double loss = 0;
  for (size_t s = 0; s < shot.segments.size(); ++s) loss += SegmentLoss(shot, s, shot.spreads);
  const double fitted = 2.0 * motion.size() * shot.segments.size() + parameters.size();
  const double variance =
      std::max(loss / std::max(shot.misfit.samples - fitted, shot.misfit.samples / 4), 0.5);
  const Matrix inverse = InvertDamped(reduced.hessian, 1e-14);
  Vector variances = inverse.diagonal().cwiseAbs() * variance;
  if (const double share = shot.misfit.systematic() / shot.misfit.total; share > 0) {
    const auto segments = static_cast<double>(shot.segments.size());
    const Vector between =
        TransposeTimes(inverse, TransposeTimes(reduced.scatter, inverse)).diagonal();
    if (segments >= 2 * parameters.size() + 4) {
      variances = variances.cwiseMax(between * segments / (segments - parameters.size()));
    } else {
      variances *= (1 + share) / (1 - std::min(share, 0.97));
    }
  }
  Index next = 0;
  for (Term& term : shot.model.terms)
    term.standard_error = term.fixed ? 0 : std::sqrt(variances[next++]);
  shot.model.constants.clear();
  for (; next < variances.size(); ++next)
    shot.model.constants.push_back({parameters[next], std::sqrt(variances[next])});
}

}  // namespace leastaction
