#include "core/arm/log.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <numeric>
#include <unsupported/Eigen/FFT>
#include <utility>

#include "core/reading/clean.h"
#include "core/reading/spectrum.h"

namespace leastaction::arm {
namespace {

// The cutoff is this many times the frequency under which the second share of the rates' power
// lies. Products of rates reach further than they do; real arms fit alike from 2 to 10 times.
constexpr double kCutoffFactor = 4;
constexpr double kPowerShare = 0.99;
// Rows that a host polled late or twice have rates with power everywhere, so only this many times
// the band of the angles counts.
constexpr double kWidestBand = 10;
// The sines of an angle that swings widely reach this many times its RMS rate further.
constexpr double kSweepFactor = 7;
constexpr double kHighestCycles = 0.2;
constexpr double kRestShare = 1e-3;  // Of a joint's RMS rate.
constexpr double kLongestGapSteps = 20;
constexpr Index kMostDenseRows = 100'000;
constexpr Index kMostRows = 1500;
constexpr Index kFewestRows = 40;
constexpr double kDenseRowsPerCycle = 40;

// Angles and then efforts, on an even clock, in stretches with no long gap.
std::vector<Matrix> EvenRuns(const Recording& recording, double step) {
  const auto n = std::ssize(recording.coordinates);
  std::vector<Matrix> runs;
  Index left = kMostDenseRows;
  for (const Trajectory& run : recording.trajectories) {
    const std::span<const double> t = run.times;
    for (size_t begin = 0, end = 1; end <= t.size(); ++end) {
      if (end < t.size() && t[end] - t[end - 1] < kLongestGapSteps * step) continue;
      const auto rows =
          static_cast<Index>(std::min<double>(left, (t[end - 1] - t[begin]) / step - 1));
      if (rows >= kFewestRows) {
        Matrix& even = runs.emplace_back(rows, 2 * n);
        for (Index c = 0; c < 2 * n; ++c) {
          const std::span<const double> values =
              c < n ? run.positions[c] : (run.inputs.empty() ? run.forces : run.inputs)[c - n];
          even.col(c) =
              AsArray(Resampled({t.subspan(begin, end - begin), values.subspan(begin, end - begin)},
                                t[begin] + step, step, rows, INFINITY));
        }
        left -= rows;
      }
      begin = end;
    }
  }
  return runs;
}

// In bins.
double BandOf(Series power) {
  std::partial_sum(power.begin(), power.end(), power.begin());
  return std::max<double>(
      3, std::ranges::lower_bound(power, kPowerShare * power.back()) - power.begin());
}

double CutoffCycles(const std::vector<Matrix>& runs) {
  size_t size = 0;
  for (const Matrix& run : runs) size = std::max(size, std::bit_ceil<size_t>(run.rows()));
  Series power(size / 2 + 1), rates;
  double sweep = 0;
  std::vector<std::complex<double>> spectrum;
  Eigen::FFT<double> fft;
  for (const Matrix& run : runs) {
    // Many short runs beside a long one would each cost a long transform.
    for (Index j = 0; j < run.cols() / 2 && std::cmp_greater(64 * run.rows(), size); ++j) {
      rates.assign(size, 0);
      for (Index r = 1; r < run.rows(); ++r)
        rates[r] =
            (run(r, j) - run(r - 1, j)) * Square(std::sin(std::numbers::pi * r / run.rows()));
      fft.fwd(spectrum, rates);
      const Index span = std::min<Index>(run.rows() / kFewestRows, 8), rest = run.rows() - span;
      sweep = std::max(sweep, (run.col(j).segment(span, rest) - run.col(j).head(rest)).norm() /
                                  std::sqrt(rest) / span / (2 * std::numbers::pi));
      for (size_t k = 0; k < power.size(); ++k) power[k] += std::norm(spectrum[k]);
    }
  }
  Series of_angles = power;
  for (size_t k = 0; k < power.size(); ++k) of_angles[k] /= Square(std::max<double>(k, 3));
  power.resize(std::min<size_t>(power.size(), kWidestBand * BandOf(of_angles)));
  return std::min(kHighestCycles, kCutoffFactor * BandOf(power) / size + kSweepFactor * sweep);
}

// A Butterworth filter of order 4, forward and back. Each end is continued by its mirror image,
// which for an angle is turned over too, so that its rate has no jump.
Vector LowPass(const Vector& values, double cycles, bool turned) {
  const Index n = values.size(), pad = std::min<Index>(n - 1, 4 / cycles);
  Vector x(n + 2 * pad);
  x << values.segment(1, pad).reverse(), values, values.segment(n - 1 - pad, pad).reverse();
  if (turned) {
    x.head(pad) = 2 * values[0] - x.head(pad).array();
    x.tail(pad) = 2 * values[n - 1] - x.tail(pad).array();
  }
  const double k = std::tan(std::numbers::pi * cycles);
  for (int pass = 0; pass < 4; ++pass) {
    const double damping = 2 * std::cos(std::numbers::pi / 8 * (pass < 2 ? 1 : 3));
    const double scale = 1 / (1 + damping * k + k * k), b = k * k * scale;
    const double a1 = 2 * (k * k - 1) * scale, a2 = (1 - damping * k + k * k) * scale;
    const double start = x[0];
    double first = 0, second = 0;
    for (double& value : x) {
      const double in = value - start, out = b * in + first;
      first = 2 * b * in - a1 * out + second;
      second = b * in - a2 * out;
      value = out + start;
    }
    x.reverseInPlace();
  }
  return x.segment(pad, n);
}

Vector Slope(const Vector& x, double step) {
  const Index n = x.size();
  Vector slope(n);
  slope << x[1] - x[0], (x.tail(n - 2) - x.head(n - 2)) / 2, x[n - 1] - x[n - 2];
  return slope / step;
}

}  // namespace

double Redundancy(const Vector& residuals) {
  constexpr Index kLongestLag = 20;
  const Index rows = residuals.size();
  double redundancy = 1;
  for (Index lag = 1; lag <= std::min(kLongestLag, rows / 2); ++lag) {
    const double shared =
        residuals.tail(rows - lag).dot(residuals.head(rows - lag)) / residuals.squaredNorm();
    if (!(shared > 0)) break;
    redundancy += 2 * shared;
  }
  return redundancy;
}

std::vector<Index> SpreadRows(Index rows, Index most) {
  std::vector<Index> spread;
  const Index count = std::min(rows, most);
  for (Index k = 0; k < count; ++k) spread.push_back(k * rows / count);
  return spread;
}

Vector Log::Filtered(const Vector& values) const {
  Vector smooth(values.size());
  for (size_t r = 0; r + 1 < starts_.size(); ++r) {
    const Index rows = starts_[r + 1] - starts_[r];
    smooth.segment(starts_[r], rows) = LowPass(values.segment(starts_[r], rows), cycles_, false);
  }
  return smooth(sampled_);
}

std::optional<Log> Log::From(const Recording& recording) {
  const auto n = std::ssize(recording.coordinates);
  double step = TypicalStep(recording.trajectories[0].times);
  std::vector<Matrix> runs = EvenRuns(recording, step);
  if (runs.empty()) return std::nullopt;
  Log log;
  log.cycles_ = CutoffCycles(runs);
  log.noise.resize(n);
  for (Index j = 0; j < n; ++j) {
    const Trajectory& run = recording.trajectories[0];
    log.noise[j] = std::sqrt(2 * log.cycles_) *
                   EstimateNoise(run.times, (run.inputs.empty() ? run.forces : run.inputs)[j]);
  }
  Index rows = 0;
  for (const Matrix& run : runs) rows += run.rows();
  // A long log at a high rate is averaged, so that more of it fits.
  if (const double group = std::floor(1 / (kDenseRowsPerCycle * log.cycles_));
      group > 1 && rows > kMostDenseRows - kFewestRows) {
    runs = EvenRuns(recording, step *= group);
    log.cycles_ *= group;
  }
  rows = 0;
  for (const Matrix& run : runs) rows += run.rows();
  log.cut_short = rows > kMostDenseRows - kFewestRows;
  const auto edge = static_cast<Index>(1 / log.cycles_);
  std::erase_if(runs, [&](const Matrix& run) { return run.rows() < 3 * edge; });
  log.starts_ = {0};
  std::vector<Index> rows_kept;
  for (const Matrix& run : runs) {
    for (Index r = edge; r < run.rows() - edge; r += std::max<Index>(1, edge / 4))
      rows_kept.push_back(log.starts_.back() + r);
    log.starts_.push_back(log.starts_.back() + run.rows());
  }
  if (std::ssize(rows_kept) < kFewestRows) return std::nullopt;
  for (const Index k : SpreadRows(std::ssize(rows_kept), kMostRows))
    log.sampled_.push_back(rows_kept[k]);
  Matrix efforts(log.starts_.back(), n);
  log.dense.q = log.dense.v = log.dense.a = Matrix::Zero(efforts.rows(), n);
  for (size_t r = 0; r < runs.size(); ++r) {
    const auto own = Eigen::seqN(log.starts_[r], runs[r].rows());
    for (Index j = 0; j < n; ++j) {
      log.dense.q(own, j) = LowPass(runs[r].col(j), log.cycles_, true);
      log.dense.v(own, j) = Slope(log.dense.q(own, j), step);
      log.dense.a(own, j) = Slope(log.dense.v(own, j), step);
      efforts(own, j) = runs[r].col(n + j);
    }
  }
  log.states = log.dense.Rows(log.sampled_);
  log.times = Vector::LinSpaced(efforts.rows(), 0, (efforts.rows() - 1) * step)(log.sampled_);
  log.efforts = log.used = log.states.q;
  const Index steps = efforts.rows() - 1;
  const Matrix turns = log.dense.v.topRows(steps).cwiseProduct(log.dense.v.bottomRows(steps));
  log.reversal_noise =
      ((turns.array() < 0).cast<double>().colwise().mean() * 2 * log.cycles_).sqrt();
  for (Index j = 0; j < n; ++j) {
    log.efforts.col(j) = log.Filtered(efforts.col(j));
    const Eigen::ArrayXd speeds = log.dense.v.col(j).array().abs();
    const Vector resting = (speeds < kRestShare * std::sqrt(speeds.square().mean())).cast<double>();
    log.used.col(j) = (log.Filtered(resting).array() <= 0.5).cast<double>();
    // A joint that hardly ever moves still bears the others' loads.
    if (log.used.col(j).sum() < kFewestRows) log.used.col(j).setOnes();
  }
  return log.efforts.allFinite() && log.states.a.allFinite() ? std::optional(std::move(log))
                                                             : std::nullopt;
}

}  // namespace leastaction::arm
