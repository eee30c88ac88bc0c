#include "core/estimate/shot.h"

#include <algorithm>
#include <utility>

namespace leastaction {
namespace {

constexpr double kOutlier = 3;
constexpr double kLost = 1e6;  // Stands for the residual of a segment that could not be integrated.
constexpr double kSmallestSpread = 3e-8;  // Of the motion's size.

double CoordinateLoss(const Shot& shot, size_t segment, size_t i, double spread) {
  const double* residuals = shot.tracks[segment].residuals.data();
  const size_t n = shot.spreads.size();
  const double factor = 1 / (spread * shot.segments[segment].scatter);
  // The logarithms are taken of a product, as often as it nears overflow.
  double loss = 0, product = 1;
  for (size_t row = i, rows = shot.FittedRows(segment); row < rows; row += n) {
    const double square = Square(residuals[row] * factor);
    if (square <= Square(kOutlier)) [[likely]] {
      loss += square;
      continue;
    }
    loss += Square(kOutlier);
    product *= (square < Square(kLost) ? square : Square(kLost)) / Square(kOutlier);
    if (product > 1e250) loss += Square(kOutlier) * std::log(std::exchange(product, 1));
  }
  return product > 1 ? loss + Square(kOutlier) * std::log(product) : loss;
}

// Between neighbouring residuals, less what chance would give.
double Correlation(const Shot& shot) {
  const size_t n = shot.spreads.size();
  double shared = 0, whole = 0;
  size_t pairs = 0;
  for (size_t s = 0; s < shot.segments.size(); ++s) {
    const double* residuals = shot.tracks[s].residuals.data();
    for (size_t i = 0, rows = shot.FittedRows(s); i < n; ++i) {
      const double factor = 1 / shot.spreads[i];
      const auto at = [&](size_t row) { return std::clamp(residuals[row] * factor, -4.0, 4.0); };
      double before = at(i);
      for (size_t row = n + i; row < rows && !std::isnan(residuals[row] + before); row += n) {
        const double now = at(row);
        shared += now * std::exchange(before, now);
        whole += now * now;
        ++pairs;
      }
    }
  }
  return whole > 0 ? std::clamp(shared / whole - 3 / std::sqrt(pairs), 0.0, 1.0) : 0;
}

}  // namespace

double SegmentLoss(const Shot& shot, size_t segment, const Series& spreads) {
  double loss = 0;
  for (size_t i = 0; i < spreads.size(); ++i) loss += CoordinateLoss(shot, segment, i, spreads[i]);
  return loss;
}

double TotalLoss(const Shot& shot) {
  double loss = 0;
  for (size_t s = 0; s < shot.segments.size(); ++s) loss += SegmentLoss(shot, s, shot.spreads);
  return loss;
}

Series RobustWeights(const Shot& shot, size_t segment) {
  Series weights(shot.FittedRows(segment));
  const Series& residuals = shot.tracks[segment].residuals;
  for (size_t i = 0, n = shot.spreads.size(); i < n; ++i) {
    const double weight = 1 / (shot.spreads[i] * shot.segments[segment].scatter);
    for (size_t row = i; row < weights.size(); row += n) {
      const double size = std::abs(residuals[row]);
      weights[row] = size * weight > kOutlier ? kOutlier / size : weight;
    }
  }
  return weights;
}

bool MeasureSpreads(const Motion& motion, Shot& shot) {
  const size_t n = motion.size();
  shot.spreads.resize(n);
  size_t samples = 0;
  for (const Segment& segment : shot.segments) samples += segment.fitted_end - segment.begin;
  Series relative(n);
  for (size_t i = 0; i < n; ++i) {
    const double most = 10 * MotionSize(motion, i);
    Series sizes(samples);
    double* next = sizes.data();
    for (size_t s = 0; s < shot.segments.size(); ++s) {
      const double* residuals = shot.tracks[s].residuals.data();
      for (size_t row = i, rows = shot.FittedRows(s); row < rows; row += n)
        *next++ = std::min(most, std::abs(residuals[row]));
    }
    relative[i] = Quantile(std::move(sizes), 0.8) / 1.2816 / MotionSize(motion, i);
  }
  // One coordinate that fits exactly must not take all the weight.
  const double floor = std::max(kSmallestSpread, 0.01 * std::ranges::max(relative));
  for (size_t i = 0; i < n; ++i)
    shot.spreads[i] = std::max(relative[i], floor) * MotionSize(motion, i);

  // Noise is the same in all segments, but a model's own error grows with the motion. Unless each
  // segment is judged by its own errors, the wide swings decide everything, and what rules the
  // small ones, such as dry friction, is lost.
  const bool systematic = Correlation(shot) > 0.5;
  for (size_t s = 0; s < shot.segments.size(); ++s) {
    double& scatter = shot.segments[s].scatter = 1;
    if (systematic)
      scatter =
          std::clamp(std::sqrt(SegmentLoss(shot, s, shot.spreads) / shot.FittedRows(s)), 0.1, 3.0);
  }
  return systematic;
}

Misfit MeasureMisfit(const Motion& motion, const Shot& shot, size_t parameters) {
  const int n = motion.size();
  Series losses(n);
  double samples = 0, lost = 0, log_scatter = 0;
  for (size_t s = 0; s < shot.segments.size(); ++s) {
    const auto residuals = std::span(shot.tracks[s].residuals).first(shot.FittedRows(s));
    for (int i = 0; i < n; ++i) losses[i] += CoordinateLoss(shot, s, i, shot.spreads[i]);
    lost += std::ranges::count_if(residuals, [](double x) { return !std::isfinite(x); });
    samples += residuals.size();
    log_scatter += residuals.size() * std::log(shot.segments[s].scatter);
  }
  if (samples == 0 || lost > 0.2 * samples) return {};
  const double freedom =
      std::max(samples / 4, samples - 2.0 * n * CountChains(shot.segments) - parameters);
  double total = std::exp(2 * log_scatter / samples);
  for (int i = 0; i < n; ++i) {
    const double variance = std::max(losses[i] * n / freedom, 0.5);
    total *= std::pow(variance * Square(shot.spreads[i] / MotionSize(motion, i)), 1.0 / n);
  }
  return {total, total * (1 - Correlation(shot)), samples};
}

}  // namespace leastaction
