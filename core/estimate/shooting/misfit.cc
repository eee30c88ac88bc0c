#include "core/estimate/shooting/misfit.h"

#include <algorithm>
#include <utility>

#include "core/policy.h"

namespace leastaction {
namespace {

using policy::kOutlier;

constexpr double kLost = 1e6;  // Stands for the residual of a segment that could not be integrated.
constexpr double kSmallestSpread = 3e-8;    // Of the motion's size.
constexpr double kNormalQuantile = 1.2816;  // Of the sizes of normal deviates, at four fifths.

double ColumnLoss(const ShootingFit& fit, size_t segment, size_t i, double spread) {
  const double factor = 1 / (spread * fit.segments[segment].scatter);
  // The logarithms are taken of a product, as often as it nears overflow.
  double loss = 0, product = 1;
  for (const double residual : fit.Residuals(segment, i)) {
    const double square = Square(residual * factor);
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
double Correlation(const ShootingFit& fit) {
  double shared = 0, whole = 0;
  size_t pairs = 0;
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    for (size_t i = 0; i < fit.spreads.size(); ++i) {
      const std::span<const double> residuals = fit.Residuals(s, i);
      if (std::isnan(residuals.back())) continue;
      const double factor = 1 / fit.spreads[i];
      const auto at = [&](size_t row) {
        return std::clamp(residuals[row] * factor, -kOutlier - 1, kOutlier + 1);
      };
      double before = at(0);
      for (size_t row = 1; row < residuals.size(); ++row) {
        const double now = at(row);
        shared += now * std::exchange(before, now);
        whole += now * now;
      }
      pairs += residuals.size() - 1;
    }
  }
  return whole > 0 ? std::clamp(shared / whole - policy::kBeyondChance / std::sqrt(pairs), 0.0, 1.0)
                   : 0;
}

// The estimate for each step is that of the pair's lower order, and several times too large.
double NumericalError(const Motion& motion, const ShootingFit& fit) {
  constexpr double kRealShare = 0.3;
  Series errors;
  for (const Track& track : fit.tracks) {
    for (int i = 0; i < motion.size(); ++i)
      errors.push_back(kRealShare * track.path->step_error[i] / motion.SizeOf(i));
  }
  return Square(Median(std::move(errors))) + Square(policy::kResolution);
}

}  // namespace

bool Misfit::IsNoise() const {
  return valid() && systematic() < policy::kWhiteShare * total + 4 * numerical;
}

bool Misfit::IsRounding() const { return total <= 4 * Square(policy::kResolution); }

double SegmentLoss(const ShootingFit& fit, size_t segment, const Series& spreads) {
  double loss = 0;
  for (size_t i = 0; i < spreads.size(); ++i) loss += ColumnLoss(fit, segment, i, spreads[i]);
  return loss;
}

double TotalLoss(const ShootingFit& fit) {
  double loss = 0;
  for (size_t s = 0; s < fit.segments.size(); ++s) loss += SegmentLoss(fit, s, fit.spreads);
  return loss;
}

Series RobustWeights(const ShootingFit& fit, size_t segment) {
  Series weights(fit.CountResiduals(segment));
  double* next = weights.data();
  for (size_t i = 0; i < fit.spreads.size(); ++i) {
    const double weight = 1 / (fit.spreads[i] * fit.segments[segment].scatter);
    for (const double residual : fit.Residuals(segment, i)) {
      const double size = std::abs(residual);
      *next++ = size * weight > kOutlier ? kOutlier / size : weight;
    }
  }
  return weights;
}

double MeasureSpreads(const Motion& motion, ShootingFit& fit) {
  const int n = motion.size();
  size_t samples = 0;
  for (const Segment& segment : fit.segments) samples += segment.fitted_rows();
  Series relative(n);
  for (int i = 0; i < n; ++i) {
    const double most = 10 * motion.SizeOf(i);
    Series sizes(samples);
    double* next = sizes.data();
    for (size_t s = 0; s < fit.segments.size(); ++s) {
      for (const double residual : fit.Residuals(s, i))
        *next++ = std::min(most, std::abs(residual));
    }
    relative[i] = Quantile(std::move(sizes), 0.8) / kNormalQuantile / motion.SizeOf(i);
  }
  // One column that fits exactly must not take all the weight.
  const double floor = std::max(kSmallestSpread, 0.01 * std::ranges::max(relative));
  fit.spreads.resize(n);
  for (int i = 0; i < n; ++i) fit.spreads[i] = std::max(relative[i], floor) * motion.SizeOf(i);

  // Noise is the same in all segments, but a model's own error grows with the motion. Unless each
  // segment is judged by its own errors, the wide swings decide everything, and what rules the
  // small ones, such as dry friction, is lost.
  const double correlation = Correlation(fit);
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    double& scatter = fit.segments[s].scatter = 1;
    // Under a strong input, the wide swings are just where the law is tried.
    if (correlation <= policy::kSystematicCorrelation || motion.pushed()) continue;
    scatter = std::clamp(std::sqrt(SegmentLoss(fit, s, fit.spreads) / fit.CountResiduals(s)),
                         policy::kLeastScatter, kOutlier);
  }
  return correlation;
}

// As for noise that forgets at a steady rate. Residuals of different segments are taken to be
// independent.
double Redundancy(const ShootingFit& fit, double correlation) {
  double rows = 0;
  for (const Segment& segment : fit.segments) rows += segment.fitted_rows();
  const double most = std::max(1.0, rows / fit.segments.size() / 2);
  return std::min((1 + correlation) / (1 - correlation), most);
}

double UnitMisfit(const Motion& motion, const ShootingFit& fit) {
  double samples = 0, logarithm = 0;
  for (const Segment& segment : fit.segments) {
    samples += segment.fitted_rows();
    logarithm += segment.fitted_rows() * std::log(segment.scatter);
  }
  logarithm /= samples;
  for (int i = 0; i < motion.size(); ++i)
    logarithm += std::log(fit.spreads[i] / motion.SizeOf(i)) / motion.size();
  return std::exp(2 * logarithm);
}

Misfit MeasureMisfit(const Motion& motion, const ShootingFit& fit, size_t parameters) {
  const int n = motion.size();
  Series losses(n);
  double samples = 0, lost = 0;
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    for (int i = 0; i < n; ++i) {
      losses[i] += ColumnLoss(fit, s, i, fit.spreads[i]);
      lost +=
          std::ranges::count_if(fit.Residuals(s, i), [](double x) { return !std::isfinite(x); });
    }
    samples += fit.CountResiduals(s);
  }
  if (samples == 0 || lost > policy::kMostLost * samples) return {};
  const double freedom =
      std::max(samples / 4, samples - 2.0 * n * CountChains(fit.segments) - parameters);
  double total = UnitMisfit(motion, fit);
  for (const double loss : losses) total *= std::pow(std::max(loss * n / freedom, 0.5), 1.0 / n);
  const double correlation = Correlation(fit);
  return {total,
          total * (1 - correlation),
          samples,
          Redundancy(fit, correlation),
          NumericalError(motion, fit),
          static_cast<int>(std::ranges::max(motion.coordinates, {}, &Coordinate::measure).measure)};
}

}  // namespace leastaction
