#include "core/estimate/simulator.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/parallel.h"
#include "core/expression/algebra.h"
#include "core/mechanics/dynamics.h"

namespace leastaction {
namespace {

constexpr double kNudge = 1e-7;
constexpr double kRadiansPerStep = 0.4;

// Dormand and Prince's pair of orders five and four.
constexpr std::array<double, 7> kStageTime{0, 0.2, 0.3, 0.8, 8.0 / 9, 1, 1};
constexpr std::array<std::array<double, 7>, 8> kStageWeights{{
    {},
    {0.2},
    {3.0 / 40, 9.0 / 40},
    {44.0 / 45, -56.0 / 15, 32.0 / 9},
    {19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729},
    {9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656},
    {35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84},
    // The difference between the two orders.
    {71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -0.025},
}};

double SmoothedValue(const Piece& piece, Variable x, double t) {
  if (x.quantity == Quantity::kForce) return piece.Force(x.coordinate, t);
  return x.quantity == Quantity::kPosition ? piece.Position(x.coordinate, t)
                                           : piece.Velocity(x.coordinate, t);
}

}  // namespace

// A few segments that step together. Arrays have a row for each lane.
class Simulator::Batch {
 public:
  Batch(const Simulator& owner, std::span<const Segment> segments, const Series& parameters,
        Index width)
      : owner_(owner),
        motion_(owner.motion_),
        segments_(segments),
        n_(motion_.size()),
        width_(width) {
    const Index lanes = width * std::ssize(segments);
    state_.resize(lanes, 2 * n_);
    extras_.resize(lanes, std::ssize(parameters) + std::ssize(owner.slips_));
    forces_.setZero(lanes, n_);
    step_.setZero(lanes);
    for (Eigen::ArrayXXd& slope : slopes_) slope.resize(lanes, 2 * n_);
    for (Index s = 0; s < std::ssize(segments); ++s) Prepare(s, parameters);
    stage_ = state_;
    for (Index i = 0; i < 4 * n_; ++i)
      inputs_.push_back(i < 3 * n_ ? &stage_(0, i % (2 * n_)) : &forces_(0, i - 3 * n_));
    for (Index e = 0; e < extras_.cols(); ++e) inputs_.push_back(&extras_(0, e));
    outputs_.resize(n_);
    per_nudge_ = AsArray(owner.nudges_).inverse();
  }

  std::vector<Track> Integrate(const Deadline& deadline) {
    const Index most = std::ranges::max(clocks_, {}, &Clock::steps).steps;
    Evaluate(0, 0);
    for (Index step = 0; step < most && (step % 16 != 0 || !deadline.passed()); ++step) {
      for (Index s = 0; s < std::ssize(clocks_); ++s) {
        step_.segment(s * width_, width_) = step < clocks_[s].steps ? clocks_[s].step : 0;
      }
      for (int stage = 1; stage < 7; ++stage) {
        Combine(stage);
        Evaluate(stage, step);
      }
      for (Index s = 0; s < std::ssize(clocks_); ++s) {
        if (step < clocks_[s].steps) Record(s, step);
      }
      state_ = stage_;
      slopes_[0].swap(slopes_[6]);
    }
    return std::move(tracks_);
  }

 private:
  struct Clock {
    double start, step;
    Index steps;
    size_t sample;  // The next one to record.
  };

  double NudgeOf(Index lane) const { return owner_.nudges_[lane - 1]; }

  void Prepare(Index s, const Series& parameters) {
    const Segment& segment = segments_[s];
    const Piece& piece = motion_.pieces[segment.piece];
    const double start = piece.times[segment.begin];
    const double duration = piece.times[segment.end - 1] - start;
    const double steps =
        std::ceil(duration * motion_.frequency * segment.fineness / kRadiansPerStep);
    clocks_.push_back({start, duration / steps, static_cast<Index>(steps), segment.begin});
    tracks_.push_back(
        {Matrix::Constant((segment.end - segment.begin) * n_, width_, NAN), Series(n_)});

    auto state = state_.middleRows(s * width_, width_);
    auto extras = extras_.middleRows(s * width_, width_);
    state.rowwise() = AsArray(segment.start).transpose();
    extras.leftCols(parameters.size()).rowwise() = AsArray(parameters).transpose();
    for (Index lane = 1; lane < width_; ++lane) {
      (lane <= 2 * n_ ? state(lane, lane - 1) : extras(lane, lane - 1 - 2 * n_)) += NudgeOf(lane);
    }
    // Dry friction turns over within about one step, and evenly on both sides of zero slip.
    for (size_t k = 0; k < owner_.slips_.size(); ++k) {
      Series slips(7);
      for (size_t j = 0; j < slips.size(); ++j) {
        const double t = start + duration * (j + 0.5) / slips.size();
        slips[j] = leastaction::Evaluate(owner_.slips_[k],
                                         [&](Variable x) { return SmoothedValue(piece, x, t); });
      }
      extras.col(parameters.size() + k) =
          1 / (0.5 * Rms(slips) * motion_.frequency * duration / steps + 1e-300);
    }
  }

  // Each stage's state in one pass over memory. Later slopes have the weight zero, but may be NaN.
  void Combine(int stage) {
    const auto& w = kStageWeights[stage];
    for (Index i = 0; i < 2 * n_; ++i) {
      const auto k = [&](int j) { return slopes_[std::min(j, stage - 1)].col(i) * w[j]; };
      if (stage <= 3) {
        stage_.col(i) = state_.col(i) + step_ * (k(0) + k(1) + k(2));
      } else {
        stage_.col(i) = state_.col(i) + step_ * (k(0) + k(1) + k(2) + k(3) + k(4) + k(5));
      }
    }
  }

  void Evaluate(int stage, Index step) {
    for (Index s = 0; s < std::ssize(clocks_) && stage < 6; ++s) {
      const double t =
          clocks_[s].start +
          std::min<double>(step + kStageTime[stage], clocks_[s].steps) * clocks_[s].step;
      for (int i = 0; i < n_; ++i) {
        if (motion_.coordinates[i].force.empty()) continue;
        forces_.col(i).segment(s * width_, width_) = motion_.pieces[segments_[s].piece].Force(i, t);
      }
    }
    slopes_[stage].leftCols(n_) = stage_.rightCols(n_);
    for (Index i = 0; i < n_; ++i) outputs_[i] = &slopes_[stage](0, n_ + i);
    owner_.program_.Run(inputs_, outputs_, state_.rows());
  }

  // Reads the samples inside the step off a quintic through both ends.
  void Record(Index s, Index step) {
    Clock& clock = clocks_[s];
    Track& track = tracks_[s];
    const Segment& segment = segments_[s];
    const Piece& piece = motion_.pieces[segment.piece];
    const Index base = s * width_;
    const double h = clock.step;
    for (Index i = 0; i < 2 * n_; ++i) {
      double error = 0;
      for (int j = 0; j < 7; ++j) error += kStageWeights[7][j] * slopes_[j](base, i);
      track.step_error[i % n_] += std::abs(error) * h / (i < n_ ? 1 : motion_.frequency);
    }
    for (; clock.sample < segment.end; ++clock.sample) {
      const double x = (piece.times[clock.sample] - clock.start) / h - step;
      if (x > 1 && step + 1 < clock.steps) break;
      const double y = 1 - x;
      const double far = x * x * x * (10 - 15 * x + 6 * x * x);
      const std::array<double, 4> weight{
          h * x * y * y * y * (1 + 3 * x), -h * y * x * x * x * (1 + 3 * y),
          h * h * x * x * y * y * y / 2, h * h * x * x * x * y * y / 2};
      for (Index i = 0; i < n_; ++i) {
        const auto at = [&](Index lane) {
          return (1 - far) * state_(lane, i) + far * stage_(lane, i) +
                 weight[0] * state_(lane, n_ + i) + weight[1] * stage_(lane, n_ + i) +
                 weight[2] * slopes_[0](lane, n_ + i) + weight[3] * slopes_[6](lane, n_ + i);
        };
        auto row = track.values.row((clock.sample - segment.begin) * n_ + i);
        const double position = at(base);
        row[0] = position - piece.positions[i][clock.sample];
        for (Index lane = 1; lane < width_; ++lane)
          row[lane] = (at(base + lane) - position) * per_nudge_[lane - 1];
      }
    }
  }

  const Simulator& owner_;
  const Motion& motion_;
  std::span<const Segment> segments_;
  Index n_, width_;
  Eigen::ArrayXXd state_, stage_, forces_, extras_;
  std::array<Eigen::ArrayXXd, 7> slopes_;
  Eigen::ArrayXd step_, per_nudge_;
  std::vector<const double*> inputs_;
  std::vector<double*> outputs_;
  std::vector<Clock> clocks_;
  std::vector<Track> tracks_;
};

Simulator::Simulator(const Motion& motion, const Model& model, bool free)
    : motion_(motion), model_(model) {
  Tape tape(motion.size());
  const auto parameter = [&](double value) {
    initial_.push_back(value);
    return tape.ExtraInput(initial_.size() - 1);
  };
  Dynamics::Values coefficients;
  for (const Term& term : model.terms) {
    coefficients.push_back(free && !term.fixed ? parameter(term.coefficient)
                                               : tape.Constant(term.coefficient));
    if (term.IsDryFriction()) slips_.push_back(term.shape.Argument());
  }
  if (free) constants_ = TunableMagnitudes(model.terms);
  std::vector<Tape::Parameter> inner;
  for (const double constant : constants_) inner.push_back({constant, parameter(constant)});
  const Dynamics dynamics(tape, model, coefficients, inner);
  Dynamics::Values force = dynamics.force;
  for (size_t k = 0; k < dynamics.contacts.size(); ++k) {
    const Dynamics::DryContact& contact = dynamics.contacts[k];
    const Tape::Value sign =
        tape.Call(Code::kClamp, tape.Mul(contact.slip, tape.ExtraInput(initial_.size() + k)));
    const Tape::Value friction = tape.Mul(contact.strength, sign);
    for (size_t i = 0; i < force.size(); ++i)
      force[i] = tape.Sub(force[i], tape.Mul(friction, contact.direction[i]));
  }
  program_ = tape.Compile(dynamics.Solve(tape, force));
  ChooseNudges();
}

// A parameter may be zero and of any unit, so its nudge is sized by its effect on the
// accelerations.
void Simulator::ChooseNudges() {
  const Index n = motion_.size();
  for (int i = 0; i < n; ++i) nudges_.push_back(kNudge * MotionSize(motion_, i));
  for (int i = 0; i < n; ++i) nudges_.push_back(kNudge * motion_.scales[i].velocity);
  if (initial_.empty()) return;

  constexpr Index kProbes = 16;
  const Index count = std::ssize(initial_);
  Eigen::ArrayXXd in =
      Eigen::ArrayXXd::Constant(kProbes, 4 * n + count + std::ssize(slips_), 1e100);
  for (Index probe = 0; probe < kProbes; ++probe) {
    const Piece& piece = motion_.pieces[probe * motion_.pieces.size() / kProbes];
    const double t =
        std::lerp(piece.times.front(), piece.times.back(), std::fmod(0.3 + 0.618 * probe, 1.0));
    for (int i = 0; i < 4 * n; ++i)
      in(probe, i) =
          SmoothedValue(piece, {static_cast<Quantity>(i / n), static_cast<int>(i % n)}, t);
  }
  in.middleCols(4 * n, count).rowwise() = AsArray(initial_).transpose();
  Eigen::ArrayXXd out(kProbes, n);
  std::vector<const double*> inputs(in.cols());
  std::vector<double*> outputs(n);
  for (Index i = 0; i < in.cols(); ++i) inputs[i] = &in(0, i);
  for (Index i = 0; i < n; ++i) outputs[i] = &out(0, i);
  program_.Run(inputs, outputs, kProbes);
  const Eigen::ArrayXXd unmoved = out;
  for (Index p = 0; p < count; ++p) {
    double nudge = kNudge * (initial_[p] != 0 ? std::abs(initial_[p]) : 1);
    for (int attempt = 0; attempt < 12; ++attempt) {
      in.col(4 * n + p) = initial_[p] + nudge;
      program_.Run(inputs, outputs, kProbes);
      double effect = 0;
      for (int i = 0; i < n; ++i) {
        const auto change = (out.col(i) - unmoved.col(i)).abs();
        const double usual = motion_.scales[i].velocity * motion_.frequency;
        effect += unmoved.col(i).isFinite().select(change, 0.0).mean() / usual;
      }
      const double factor = std::isfinite(effect) ? std::min(kNudge / effect, 1e6) : 1e-6;
      nudge *= factor;
      if (factor > 0.1 && factor < 10) break;
    }
    in.col(4 * n + p) = initial_[p];
    // Less would be lost to rounding.
    nudges_.push_back(std::max(nudge, 1e-11 * std::abs(initial_[p])));
  }
}

Model Simulator::WithParameters(const Series& parameters) const {
  Model model = model_;
  if (parameters.empty()) return model;
  const Series constants(parameters.end() - std::ssize(constants_), parameters.end());
  size_t next = 0;
  for (Term& term : model.terms) {
    if (!term.fixed) term.coefficient = parameters[next++];
    const auto [factor, shape] =
        SplitCoefficient(ReplaceMagnitudes(term.shape, constants_, constants));
    term.shape = shape;
    term.coefficient *= factor.root().value;
  }
  return model;
}

void Simulator::Run(const Segments& segments, const Series& parameters, bool derivatives,
                    const Deadline& deadline, const Visitor& visit) const {
  const size_t width = derivatives ? 1 + nudges_.size() : 1;
  const size_t per_batch = std::clamp<size_t>(128 / width, 1, 16);
  ParallelFor((segments.size() + per_batch - 1) / per_batch, [&](size_t b) {
    const size_t first = b * per_batch;
    const auto members =
        std::span(segments).subspan(first, std::min(per_batch, segments.size() - first));
    std::vector<Track> tracks = Batch(*this, members, parameters, width).Integrate(deadline);
    for (size_t s = 0; s < tracks.size(); ++s) visit(first + s, tracks[s]);
  });
}

}  // namespace leastaction
