#include "core/estimate/shooting/sensitivity.h"

#include <algorithm>
#include <cmath>

#include "core/base/limits.h"
#include "core/estimate/shooting/runge_kutta.h"
#include "core/estimate/signals.h"
#include "core/expression/evaluator.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/estimate/shooting/sensitivity.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;
using runge_kutta::kStages;

// The slopes of the accelerations are evaluated at the stages of a few steps at once. The
// derivatives then obey a linear equation, which is integrated with one unknown to a vector lane.
class Propagator {
 public:
  Propagator(const CompiledRig& rig, const Series& values, const Segment& segment,
             const Track& track, Sensitivity& sum)
      : piece_(rig.motion().pieces[segment.piece]),
        segment_(segment),
        track_(track),
        path_(*track.path),
        sum_(sum),
        n_(rig.motion().size()),
        unknowns_(sum.gradient.size()),
        width_(sum.stride),
        sample_(segment.begin),
        drives_(kPoints * n_ * width_),
        nodes_((kSteps + 1) * 3 * n_ * width_),
        sensors_(rig.sensor_slope_list()),
        sensor_order_(rig.sensor_order()),
        sensor_slopes_(AtSamples(rig.sensor_slopes(), rig.motion(), segment, path_, values)) {
    thread_local Evaluator kept;
    evaluator_ = &kept;
    kept.Load(rig.slopes(), kPoints);
    const Series settings = rig.Settings(values, segment, path_.step);
    for (size_t id = 0; id < settings.size(); ++id) kept.Fill(ParameterOf(id), settings[id]);
    for (const Variable x : rig.slopes().used_inputs) {
      if (IsSignal(x))
        signals_.emplace_back(x, SignalAtStages(rig.motion(), segment, x, path_.step, path_.steps));
    }
    for (size_t i = 0; i < 2 * n_; ++i) nodes_[i * width_ + i] = 1;
    sum.gradient.resize(width_);
  }

  bool Run(std::span<const double> weights, const Deadline& deadline) {
    for (size_t first = 0; first < path_.steps; first += kSteps) {
      if (first % (16 * kSteps) == 0 && deadline.passed()) return false;
      const size_t steps = std::min(kSteps, path_.steps - first);
      EvaluateSlopes(first, steps);
      for (size_t lane = 0; lane < width_; lane += kLanes) {
        if (n_ == 1) Advance<1>(lane, steps);
        if (n_ == 2) Advance<2>(lane, steps);
        if (n_ == 3) Advance<3>(lane, steps);
        if (n_ > 3) Advance<0>(lane, steps);
      }
      AddProducts(ReadSamples(first, steps, weights));
      std::copy_n(Node(steps), 2 * n_ * width_, Node(0));
    }
    std::copy_n(Node(0), sum_.ends.size(), sum_.ends.begin());
    return true;
  }

 private:
  using Tag = hn::CappedTag<double, 4>;
  using Vec = hn::Vec<Tag>;
  static constexpr size_t kLanes = hn::MaxLanes(Tag());
  static constexpr size_t kSteps = 9;
  static constexpr size_t kPoints = Evaluator::Padded(kSteps * kStages + 1);

  // The derivatives of the positions, velocities and accelerations after so many steps.
  double* Node(size_t steps) { return &nodes_[steps * 3 * n_ * width_]; }

  void EvaluateSlopes(size_t first, size_t steps) {
    for (size_t k = 0; k < 2 * n_; ++k)
      evaluator_->ReadFrom(StateOf(k, n_), &path_.stages[k * path_.stride + first * kStages]);
    for (const auto& [signal, values] : signals_)
      evaluator_->ReadFrom(signal, &values[first * kStages]);
    const size_t points = steps * kStages + 1;
    evaluator_->Run(Evaluator::Padded(points));
    for (size_t unknown = 2 * n_; unknown < unknowns_; ++unknown) {
      for (size_t i = 0; i < n_; ++i) {
        const double* slopes = evaluator_->output(unknown * n_ + i);
        double* drives = &drives_[i * width_ + unknown];
        for (size_t point = 0, stride = n_ * width_; point < points; ++point)
          drives[point * stride] = slopes[point];
      }
    }
  }

  // For a known number of coordinates all of this stays in registers.
  template <size_t kKnown>
  HWY_NOINLINE void Advance(size_t lane, size_t steps) {
    constexpr size_t kMost = kKnown != 0 ? kKnown : kMaxCoordinates;
    const size_t n = kKnown != 0 ? kKnown : n_;
    const size_t width = width_;
    const Tag d;
    const Vec h = hn::Set(d, path_.step);
    const double* slopes = evaluator_->output(0);
    const double* drives = &drives_[lane];
    double* node = &nodes_[lane];
    std::array<Vec, kMost> q, v;
    std::array<std::array<Vec, kMost>, kStages + 1> a;
    const auto accelerate = [&](std::array<Vec, kMost>& out) HWY_ATTR {
#pragma GCC unroll 3
      for (size_t i = 0; i < n; ++i) {
        Vec by_position = hn::LoadU(d, drives + i * width);
        Vec by_velocity = hn::Zero(d);
#pragma GCC unroll 3
        for (size_t j = 0; j < n; ++j) {
          by_position = hn::MulAdd(hn::Set(d, slopes[(j * n + i) * kPoints]), q[j], by_position);
          by_velocity =
              hn::MulAdd(hn::Set(d, slopes[((n + j) * n + i) * kPoints]), v[j], by_velocity);
        }
        out[i] = by_position + by_velocity;
      }
      ++slopes;
      drives += n * width;
    };
    for (size_t i = 0; i < n; ++i) {
      q[i] = hn::LoadU(d, node + i * width);
      v[i] = hn::LoadU(d, node + (n + i) * width);
    }
    accelerate(a[kStages]);
    for (size_t step = 0;; ++step, node += 3 * n * width) {
#pragma GCC unroll 3
      for (size_t i = 0; i < n; ++i) {
        a[0][i] = a[kStages][i];
        hn::StoreU(q[i], d, node + i * width);
        hn::StoreU(v[i], d, node + (n + i) * width);
        hn::StoreU(a[0][i], d, node + (2 * n + i) * width);
      }
      if (step == steps) return;
#pragma GCC unroll 6
      for (size_t stage = 1; stage <= kStages; ++stage) {
#pragma GCC unroll 3
        for (size_t i = 0; i < n; ++i) {
          Vec by_position = hn::Zero(d);
          Vec by_velocity = hn::Zero(d);
#pragma GCC unroll 6
          for (size_t j = 0; j < stage; ++j) {
            if (const double w = runge_kutta::kPosition[stage][j]; w != 0)
              by_position = hn::MulAdd(hn::Set(d, w), a[j][i], by_position);
            by_velocity =
                hn::MulAdd(hn::Set(d, runge_kutta::kVelocity[stage][j]), a[j][i], by_velocity);
          }
          const Vec start = hn::LoadU(d, node + (n + i) * width);
          const Vec drift =
              hn::MulAdd(hn::Set(d, runge_kutta::kTime[stage]), start, h * by_position);
          q[i] = hn::MulAdd(h, drift, hn::LoadU(d, node + i * width));
          v[i] = hn::MulAdd(h, by_velocity, start);
        }
        accelerate(a[stage]);
      }
    }
  }

  // Writes the rows of J for the samples within these steps, and returns their number.
  size_t ReadSamples(size_t first, size_t steps, std::span<const double> weights) {
    const Tag d;
    const double begin = piece_.times[segment_.begin];
    const double per_step = 1 / path_.step;
    const size_t n = n_, width = width_;
    size_t count = 0;
    for (; sample_ < segment_.fitted_end; ++sample_, count += n) {
      const double x = (piece_.times[sample_] - begin) * per_step - first;
      if (x > steps && first + steps < path_.steps) break;
      const size_t step = std::min(static_cast<size_t>(static_cast<int>(x)), steps - 1);
      std::array<std::array<double, 6>, 3> w;
      for (int order = 0; order <= sensor_order_; ++order)
        w[order] = runge_kutta::Interpolate(x - step, path_.step, order);
      if (rows_.size() < (count + n) * width) rows_.resize(2 * (count + 16 * n) * width);
      double* const out = &rows_[count * width];
      for (size_t lane = 0; lane < n * width; lane += kLanes)
        hn::StoreU(hn::Zero(d), d, out + lane);
      const size_t row = sample_ - segment_.begin;
      // The chain rule, from the path through each sensor.
      for (size_t k = 0; k < sensors_.size(); ++k) {
        const auto [column, by] = sensors_[k];
        const double factor = weights[column * segment_.fitted_rows() + row] *
                              sensor_slopes_[k * segment_.rows() + row];
        if (by.quantity == Quantity::kParameter) {
          out[column * width + 2 * n + by.coordinate] += factor;
        } else {
          AddInterpolated(w[static_cast<size_t>(by.quantity)], Node(step) + by.coordinate * width,
                          factor, out + column * width);
        }
      }
      for (size_t i = 0; i < n; ++i) {
        const Vec residual = hn::Set(d, weights[i * segment_.fitted_rows() + row] *
                                            track_.residuals[i * segment_.rows() + row]);
        double* gradient = sum_.gradient.data();
        for (size_t lane = 0; lane < width; lane += kLanes) {
          const Vec slope = hn::LoadU(d, out + i * width + lane);
          hn::StoreU(hn::MulAdd(slope, residual, hn::LoadU(d, gradient + lane)), d,
                     gradient + lane);
        }
      }
    }
    return count;
  }

  HWY_INLINE void AddInterpolated(const std::array<double, 6>& w, const double* node, double factor,
                                  double* out) const {
    const Tag d;
    for (size_t lane = 0, width = width_, stride = n_ * width_; lane < width; lane += kLanes) {
      Vec slope = hn::Zero(d);
#pragma GCC unroll 6
      for (size_t k = 0; k < w.size(); ++k)
        slope = hn::MulAdd(hn::Set(d, w[k]), hn::LoadU(d, node + k * stride + lane), slope);
      hn::StoreU(hn::MulAdd(slope, hn::Set(d, factor), hn::LoadU(d, out + lane)), d, out + lane);
    }
  }

  // On and above the diagonal.
  void AddProducts(size_t count) {
    constexpr size_t kRows = 4;
    const Tag d;
    const size_t width = width_;
    for (size_t i = 0; i < width; i += kRows) {
      for (size_t lane = i; lane < width; lane += kLanes) {
        std::array<Vec, kRows> sums{hn::Zero(d), hn::Zero(d), hn::Zero(d), hn::Zero(d)};
        for (const double *row = rows_.data(), *end = row + count * width; row != end;
             row += width) {
#pragma GCC unroll 4
          for (size_t k = 0; k < kRows; ++k)
            sums[k] = hn::MulAdd(hn::Set(d, row[i + k]), hn::LoadU(d, row + lane), sums[k]);
        }
#pragma GCC unroll 4
        for (size_t k = 0; k < kRows; ++k) {
          double* products = &sum_.products[(i + k) * width + lane];
          hn::StoreU(hn::LoadU(d, products) + sums[k], d, products);
        }
      }
    }
  }

  const Piece& piece_;
  const Segment& segment_;
  const Track& track_;
  const Path& path_;
  Sensitivity& sum_;
  size_t n_, unknowns_, width_;
  size_t sample_;  // The next one to read.
  Evaluator* evaluator_ = nullptr;
  Series drives_;  // The slopes by the parameters: by stage, coordinate and unknown.
  Series nodes_, rows_;
  const std::vector<CompiledRig::SensorSlope>& sensors_;
  int sensor_order_;
  Series sensor_slopes_;  // For each of those, by sample.
  std::vector<std::pair<Variable, Series>> signals_;
};

bool Propagate(const CompiledRig& rig, const Series& values, const Segment& segment,
               const Track& track, std::span<const double> weights, const Deadline& deadline,
               Sensitivity& sum) {
  return Propagator(rig, values, segment, track, sum).Run(weights, deadline);
}

}  // namespace leastaction::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace leastaction {

HWY_EXPORT(Propagate);

Sensitivity Differentiate(const CompiledRig& rig, const Series& values, const Segment& segment,
                          const Track& track, std::span<const double> weights,
                          const Deadline& deadline) {
  const size_t unknowns = segment.start.size() + values.size();
  const size_t stride = hwy::RoundUpTo(unknowns, 4);
  const auto zero = [&] {
    return Sensitivity{stride, Series(stride * stride), Series(unknowns),
                       Series(segment.start.size() * stride)};
  };
  Sensitivity sum = zero();
  bool sound = std::isfinite(track.residuals[segment.fitted_rows() - 1]) &&
               HWY_DYNAMIC_DISPATCH(Propagate)(rig, values, segment, track, weights, deadline, sum);
  sum.gradient.resize(unknowns);
  for (size_t i = 0; i < unknowns; ++i) {
    sound = sound && std::isfinite(sum.At(i, i) + sum.gradient[i]);
    for (size_t j = 0; j < i; ++j) sum.products[i * stride + j] = sum.At(j, i);
  }
  // No motion magnifies a start this much within a segment, but unstable steps do.
  constexpr double kMostGrowth = 1e6;
  const size_t n = segment.start.size() / 2;
  for (size_t i = 0; i < n && sound; ++i) {
    double unmagnified = 0;
    for (const double weight : weights.subspan(i * segment.fitted_rows(), segment.fitted_rows()))
      unmagnified += Square(weight);
    sound = sum.At(i, i) < Square(kMostGrowth) * unmagnified;
  }
  if (!sound) sum = zero();
  return sum;
}

}  // namespace leastaction
#endif
