#include "core/estimate/simulate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/parallel.h"
#include "core/estimate/runge_kutta.h"
#include "core/expression/evaluator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/estimate/simulate.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

// `start` and `state` hold `size` positions and then as many velocities. `accelerations` holds
// `size` for each stage, and `steps` the step of each position.
void EnterStage(size_t stage, size_t size, const double* steps, const double* start,
                const double* accelerations, double* state) {
  const hn::CappedTag<double, 4> d;
  const auto time = hn::Set(d, stage == runge_kutta::kError ? 0 : runge_kutta::kTime[stage]);
  for (size_t i = 0; i < size; i += hn::Lanes(d)) {
    auto by_position = hn::Zero(d);
    auto by_velocity = hn::Zero(d);
    for (size_t j = 0; j < stage; ++j) {
      const auto a = hn::LoadU(d, accelerations + j * size + i);
      by_position = hn::MulAdd(hn::Set(d, runge_kutta::kPosition[stage][j]), a, by_position);
      by_velocity = hn::MulAdd(hn::Set(d, runge_kutta::kVelocity[stage][j]), a, by_velocity);
    }
    const auto h = hn::LoadU(d, steps + i);
    const auto v = hn::LoadU(d, start + size + i);
    hn::StoreU(hn::MulAdd(h * h, by_position, hn::MulAdd(h * time, v, hn::LoadU(d, start + i))), d,
               state + i);
    hn::StoreU(hn::MulAdd(h, by_velocity, v), d, state + size + i);
  }
}

}  // namespace leastaction::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace leastaction {
namespace {

using runge_kutta::kStages;

HWY_EXPORT(EnterStage);

constexpr double kRadiansPerStep = 0.4;

double Duration(const Motion& motion, const Segment& segment) {
  const Series& times = motion.pieces[segment.piece].times;
  return times[segment.tied ? segment.end : segment.end - 1] - times[segment.begin];
}

size_t CountSteps(const Motion& motion, const Segment& segment) {
  const double duration = Duration(motion, segment);
  return static_cast<size_t>(
      std::max(1.0, std::ceil(duration * motion.frequency * segment.fineness / kRadiansPerStep)));
}

// A few segments that step together. Arrays have a row of lanes for each coordinate.
class Batch {
 public:
  Batch(const FreeModel& model, size_t count)
      : model_(model),
        motion_(model.motion()),
        n_(motion_.size()),
        width_(Evaluator::Padded(count)),
        size_(n_ * width_),
        rows_((motion_.forced() ? 3 : 2) * n_),
        start_(2 * size_),
        state_(3 * size_),
        steps_(size_),
        accelerations_((kStages + 1) * size_),
        zeros_(2 * size_),
        errors_(2 * size_) {
    lanes_.reserve(count);
    evaluator_.Load(model.accelerations(), width_);
    for (size_t i = 0; i < 3 * n_; ++i)
      evaluator_.ReadFrom(i < 2 * n_ ? i : i + n_, &state_[i * width_]);
  }

  // The longest segment must come first.
  void Add(const Segment& segment, const Series& parameters, Track& track) {
    const Piece& piece = motion_.pieces[segment.piece];
    const double begin = piece.times[segment.begin];
    const size_t steps = CountSteps(motion_, segment);
    const double step = Duration(motion_, segment) / steps;
    const size_t fitted =
        segment.tied
            ? steps
            : std::min(
                  steps,
                  static_cast<size_t>((piece.times[segment.fitted_end - 1] - begin) / step) + 1);
    const size_t stride = kStages * fitted + Evaluator::kGroup;
    const auto stages =
        std::make_shared<Stages>(Stages{step, fitted, stride, Series(rows_ * stride)});
    track = {Series((segment.end - segment.begin) * n_, NAN), Series(n_), stages};

    // Spare lanes repeat the first, so that they hold nothing slow to compute with.
    const size_t lane = lanes_.size();
    const size_t copies = lane == 0 ? width_ : 1;
    for (size_t i = 0; i < 2 * n_; ++i)
      std::fill_n(&start_[i * width_ + lane], copies, segment.start[i]);
    for (size_t i = 0; i < n_; ++i) steps_[i * width_ + lane] = step;
    const Series extras = model_.Extras(parameters, segment, step);
    for (size_t e = 0; e < extras.size(); ++e) {
      if (double* input = evaluator_.input(4 * n_ + e))
        std::fill_n(input + lane, copies, extras[e]);
    }
    lanes_.push_back({segment, piece, track, *stages, steps, 1 / step, segment.begin});
  }

  void Integrate(const Deadline& deadline) {
    const auto enter = HWY_DYNAMIC_DISPATCH(EnterStage);
    std::ranges::copy(start_, state_.begin());
    Evaluate(0, 0);
    for (size_t step = 0; !lanes_.empty() && (step % 32 != 0 || !deadline.passed()); ++step) {
      for (size_t stage = 1; stage <= kStages; ++stage) {
        enter(stage, size_, steps_.data(), start_.data(), accelerations_.data(), state_.data());
        Evaluate(stage, step);
      }
      enter(runge_kutta::kError, size_, steps_.data(), zeros_.data(), accelerations_.data(),
            errors_.data());
      for (size_t lane = 0; lane < lanes_.size(); ++lane) Record(lane, step);
      while (!lanes_.empty() && lanes_.back().steps == step + 1) {
        lanes_.pop_back();
        for (size_t i = 0; i < n_; ++i) steps_[i * width_ + lanes_.size()] = 0;
      }
      std::copy_n(state_.begin(), start_.size(), start_.begin());
      std::copy_n(&accelerations_[kStages * size_], size_, accelerations_.begin());
    }
  }

 private:
  struct Lane {
    const Segment& segment;
    const Piece& piece;
    Track& track;
    Stages& stages;
    size_t steps;
    double rate;    // Steps in a second.
    size_t sample;  // The next one to record.
  };

  void SetForces(double steps) {
    for (size_t l = 0; l < lanes_.size(); ++l) {
      const Lane& lane = lanes_[l];
      const double t = lane.piece.times[lane.segment.begin] + steps * lane.stages.step;
      for (size_t i = 0; i < n_; ++i) state_[2 * size_ + i * width_ + l] = lane.piece.Force(i, t);
    }
  }

  void Evaluate(size_t stage, size_t step) {
    if (rows_ > 2 * n_ && stage < kStages) SetForces(step + runge_kutta::kTime[stage]);
    for (size_t i = 0; i < n_; ++i)
      evaluator_.WriteTo(i, &accelerations_[stage * size_ + i * width_]);
    evaluator_.Run(Evaluator::Padded(lanes_.size()));
    for (size_t l = 0; l < lanes_.size(); ++l) {
      Stages& stages = lanes_[l].stages;
      if (step >= stages.steps) continue;
      double* point = &stages.states[kStages * step + stage];
      for (size_t i = 0; i < rows_; ++i) point[i * stages.stride] = state_[i * width_ + l];
    }
  }

  void Record(size_t l, size_t step) {
    Lane& lane = lanes_[l];

    for (size_t i = 0, at = l; i < n_; ++i, at += width_)
      lane.track.step_error[i] +=
          std::abs(errors_[at]) + std::abs(errors_[size_ + at]) * per_radian_;
    const double h = lane.stages.step;

    const double begin = lane.piece.times[lane.segment.begin];
    for (; lane.sample < lane.segment.end; ++lane.sample) {
      const double x = (lane.piece.times[lane.sample] - begin) * lane.rate - step;
      if (x > 1 && step + 1 < lane.steps) break;
      const std::array<double, 6> w = runge_kutta::Interpolate(x, h);
      double* residuals = &lane.track.residuals[(lane.sample - lane.segment.begin) * n_];
      for (size_t i = 0, at = l; i < n_; ++i, at += width_) {
        residuals[i] = w[0] * start_[at] + w[1] * start_[size_ + at] + w[2] * accelerations_[at] +
                       w[3] * state_[at] + w[4] * state_[size_ + at] +
                       w[5] * accelerations_[kStages * size_ + at] -
                       lane.piece.positions[i][lane.sample];
      }
    }
  }

  const FreeModel& model_;
  const Motion& motion_;
  double per_radian_ = 1 / motion_.frequency;  // In seconds.
  size_t n_, width_, size_, rows_;
  Series start_, state_, steps_, accelerations_, zeros_, errors_;
  Evaluator evaluator_;
  std::vector<Lane> lanes_;  // Those that have not ended.
};

}  // namespace

double Stages::AtEnd(size_t i) const { return states[i * stride + kStages * steps]; }

Series Stages::StateAt(double seconds, size_t n) const {
  const size_t before = std::min(static_cast<size_t>(seconds / step), steps - 1);
  const double x = seconds / step - before;
  Series state(2 * n);
  for (size_t i = 0; i < n; ++i) {
    const double* q = &states[i * stride + kStages * before];
    const double* v = q + n * stride;
    const double mean = (q[kStages] - q[0]) / step;
    const double second = 3 * mean - 2 * v[0] - v[kStages];
    const double third = v[0] + v[kStages] - 2 * mean;
    state[i] = q[0] + step * x * (v[0] + x * (second + x * third));
    state[n + i] = v[0] + x * (2 * second + 3 * x * third);
  }
  return state;
}

std::vector<Track> Simulate(const FreeModel& model, const Series& parameters,
                            const Segments& segments, const Deadline& deadline) {
  std::vector<std::pair<size_t, size_t>> by_length;
  for (size_t s = 0; s < segments.size(); ++s)
    by_length.emplace_back(CountSteps(model.motion(), segments[s]), s);
  std::ranges::sort(by_length, std::greater<>());
  // Wide batches spend least on reading the program, and narrow ones share out best.
  const size_t most = std::clamp<size_t>(Evaluator::Padded(segments.size() / 4), 8, 32);
  std::vector<Track> tracks(segments.size());
  ParallelFor((segments.size() + most - 1) / most, [&](size_t b) {
    const auto members =
        std::span(by_length).subspan(b * most, std::min(most, segments.size() - b * most));
    Batch batch(model, members.size());
    for (const auto& [steps, s] : members) batch.Add(segments[s], parameters, tracks[s]);
    batch.Integrate(deadline);
  });
  return tracks;
}

}  // namespace leastaction
#endif
