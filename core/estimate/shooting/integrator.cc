#include "core/estimate/shooting/integrator.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/estimate/shooting/runge_kutta.h"
#include "core/estimate/signals.h"
#include "core/expression/evaluator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/estimate/shooting/integrator.cc"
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

// A segment with no forecast runs on to where the next would start.
bool RunsOn(const Motion& motion, const Segment& segment) {
  return segment.fitted_end == segment.end &&
         segment.end < motion.pieces[segment.piece].times.size();
}

double Duration(const Motion& motion, const Segment& segment) {
  const Series& times = motion.pieces[segment.piece].times;
  return times[RunsOn(motion, segment) ? segment.end : segment.end - 1] - times[segment.begin];
}

size_t CountSteps(const Motion& motion, const Segment& segment) {
  const double duration = Duration(motion, segment);
  return static_cast<size_t>(
      std::max(1.0, std::ceil(duration * motion.frequency * segment.fineness / kRadiansPerStep)));
}

// A few segments that step together. Arrays have a row of lanes for each coordinate.
class Batch {
 public:
  Batch(const CompiledRig& rig, size_t count)
      : rig_(rig),
        motion_(rig.motion()),
        n_(motion_.size()),
        width_(Evaluator::Padded(count)),
        size_(n_ * width_),
        start_(2 * size_),
        state_(2 * size_),
        steps_(size_),
        accelerations_((kStages + 1) * size_),
        zeros_(2 * size_),
        errors_(2 * size_) {
    lanes_.reserve(count);
    evaluator_.Load(rig.accelerations(), width_);
    for (size_t k = 0; k < 2 * n_; ++k) evaluator_.ReadFrom(StateOf(k, n_), &state_[k * width_]);
    std::ranges::copy_if(rig.accelerations().used_inputs, std::back_inserter(signals_), IsSignal);
    for (const Variable signal : signals_) evaluator_.Fill(signal, 0);
  }

  // The longest segment must come first. Its path is filled in by Integrate.
  std::shared_ptr<const Path> Add(const Segment& segment, const Series& values) {
    const Piece& piece = motion_.pieces[segment.piece];
    const size_t steps = CountSteps(motion_, segment);
    const double step = Duration(motion_, segment) / steps;
    const double fitted_seconds = piece.times[segment.fitted_end - 1] - piece.times[segment.begin];
    const size_t fitted = segment.fitted_end == segment.end
                              ? steps
                              : std::min(steps, static_cast<size_t>(fitted_seconds / step) + 1);
    const size_t stride = kStages * fitted + Evaluator::kGroup;
    const auto path = std::make_shared<Path>(
        Path{step, fitted, stride, Series(2 * n_ * stride),
             Series((rig_.sensor_order() + 1) * n_ * segment.rows(), NAN), Series(n_)});

    // Spare lanes repeat the first, so that they hold nothing slow to compute with.
    const size_t lane = lanes_.size();
    const size_t copies = lane == 0 ? width_ : 1;
    for (size_t i = 0; i < 2 * n_; ++i)
      std::fill_n(&start_[i * width_ + lane], copies, segment.start[i]);
    for (size_t i = 0; i < n_; ++i) steps_[i * width_ + lane] = step;
    const Series settings = rig_.Settings(values, segment, step);
    for (size_t id = 0; id < settings.size(); ++id) {
      if (double* input = evaluator_.input(ParameterOf(id)))
        std::fill_n(input + lane, copies, settings[id]);
    }
    lanes_.push_back({segment, piece, *path, steps, 1 / step, segment.begin});
    for (const Variable signal : signals_)
      lanes_.back().signals.push_back(SignalAtStages(motion_, segment, signal, step, steps));
    return path;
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
    Path& path;
    size_t steps;
    double rate;    // Steps in a second.
    size_t sample;  // The next one to record.
    std::vector<Series> signals;
  };

  void Evaluate(size_t stage, size_t step) {
    const size_t point = kStages * step + stage;
    for (size_t k = 0; k < signals_.size(); ++k) {
      double* input = evaluator_.input(signals_[k]);
      for (size_t l = 0; l < lanes_.size(); ++l) input[l] = lanes_[l].signals[k][point];
    }
    for (size_t i = 0; i < n_; ++i)
      evaluator_.WriteTo(i, &accelerations_[stage * size_ + i * width_]);
    evaluator_.Run(Evaluator::Padded(lanes_.size()));
    for (size_t l = 0; l < lanes_.size(); ++l) {
      Path& path = lanes_[l].path;
      if (step >= path.steps) continue;
      for (size_t i = 0; i < 2 * n_; ++i)
        path.stages[i * path.stride + point] = state_[i * width_ + l];
    }
  }

  void Record(size_t l, size_t step) {
    Lane& lane = lanes_[l];
    for (size_t i = 0, at = l; i < n_; ++i, at += width_)
      lane.path.step_error[i] +=
          std::abs(errors_[at]) + std::abs(errors_[size_ + at]) * per_radian_;
    const double begin = lane.piece.times[lane.segment.begin];
    const size_t rows = lane.segment.rows();
    for (; lane.sample < lane.segment.end; ++lane.sample) {
      const double x = (lane.piece.times[lane.sample] - begin) * lane.rate - step;
      if (x > 1 && step + 1 < lane.steps) break;
      double* out = &lane.path.samples[lane.sample - lane.segment.begin];
      for (int order = 0; order <= rig_.sensor_order(); ++order) {
        const std::array<double, 6> w = runge_kutta::Interpolate(x, lane.path.step, order);
        for (size_t i = 0, at = l; i < n_; ++i, at += width_) {
          out[(order * n_ + i) * rows] = w[0] * start_[at] + w[1] * start_[size_ + at] +
                                         w[2] * accelerations_[at] + w[3] * state_[at] +
                                         w[4] * state_[size_ + at] +
                                         w[5] * accelerations_[kStages * size_ + at];
        }
      }
    }
  }

  const CompiledRig& rig_;
  const Motion& motion_;
  double per_radian_ = 1 / motion_.frequency;  // In seconds.
  size_t n_, width_, size_;
  Series start_, state_, steps_, accelerations_, zeros_, errors_;
  std::vector<Variable> signals_;
  Evaluator evaluator_;
  std::vector<Lane> lanes_;  // Those that have not ended.
};

Series Residuals(const CompiledRig& rig, const Series& values, const Segment& segment,
                 const Path& path) {
  Series residuals = AtSamples(rig.sensors(), rig.motion(), segment, path, values);
  double* next = residuals.data();
  for (const Series& column : rig.motion().pieces[segment.piece].columns) {
    for (size_t row = segment.begin; row < segment.end; ++row) *next++ -= column[row];
  }
  return residuals;
}

}  // namespace

std::vector<Track> Simulate(const CompiledRig& rig, const Series& values, const Segments& segments,
                            const Deadline& deadline) {
  std::vector<std::pair<size_t, size_t>> by_length;
  for (size_t s = 0; s < segments.size(); ++s)
    by_length.emplace_back(CountSteps(rig.motion(), segments[s]), s);
  std::ranges::sort(by_length, std::greater<>());
  // Wide batches spend least on reading the program, and narrow ones share out best.
  const size_t most = std::clamp<size_t>(Evaluator::Padded(segments.size() / 4), 8, 32);
  std::vector<Track> tracks(segments.size());
  ParallelFor((segments.size() + most - 1) / most, [&](size_t b) {
    const auto members =
        std::span(by_length).subspan(b * most, std::min(most, segments.size() - b * most));
    Batch batch(rig, members.size());
    for (const auto& [steps, s] : members) tracks[s].path = batch.Add(segments[s], values);
    batch.Integrate(deadline);
    for (const auto& [steps, s] : members)
      tracks[s].residuals = Residuals(rig, values, segments[s], *tracks[s].path);
  });
  return tracks;
}

}  // namespace leastaction
#endif
