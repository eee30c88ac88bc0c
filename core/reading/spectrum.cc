#include "core/reading/spectrum.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <complex>
#include <numbers>
#include <unsupported/Eigen/FFT>

#include "core/estimate/linear.h"

namespace leastaction {
namespace {

constexpr size_t kMostPoints = 1 << 15;

size_t CountPoints(Samples samples) {
  size_t count = 0;
  for (size_t row = 0; row < samples.values.size() && count < kMostPoints; ++row)
    count += !std::isnan(samples.times[row] + samples.values[row]);
  return count;
}

Series Binned(Samples samples, size_t count) {
  const auto [first, last] = SpanOf(samples);
  const double step = (last - first) / (count - 1);
  return Resampled(samples, first, step, count, INFINITY);
}

// Noise makes neighbouring changes depend on each other, so the nearest two are not used.
double ForetoldShare(const Series& values) {
  constexpr Index kSkipped = 2, kLags = 6;
  constexpr Index kMostRows = 600;
  Series changes(values.size() - 1);
  for (size_t k = 0; k < changes.size(); ++k) changes[k] = values[k + 1] - values[k];
  const double mean = Mean(changes);
  Series sizes;
  for (double& change : changes) sizes.push_back(std::abs(change -= mean));
  // One jump must not drown the rest.
  const double most = 2 * Quantile(std::move(sizes), 0.97);
  const Index rows = std::ssize(changes) - kSkipped - kLags, stride = rows / kMostRows + 1;
  Matrix table(rows / stride, kLags + 1);
  for (Index j = 0; j <= kLags; ++j) {
    for (Index row = 0; row < table.rows(); ++row)
      table(row, j) =
          std::clamp(changes[row * stride + j + (j == kLags ? kSkipped : 0)], -most, most);
  }
  const Matrix gram = Gram(table);
  const Vector products = gram.col(kLags).head(kLags);
  const double share =
      products.dot(SolveDamped(gram.topLeftCorner(kLags, kLags), products, 1e-9).col(0)) /
      gram(kLags, kLags);
  // Less twice what chance would give.
  return std::isfinite(share) ? 1 - (1 - share) * table.rows() / (table.rows() - 2 * kLags) : 0;
}

}  // namespace

std::pair<double, double> SpanOf(Samples samples) {
  const auto missing = [&](size_t row) {
    return std::isnan(samples.times[row] + samples.values[row]);
  };
  size_t begin = 0, end = samples.values.size();
  while (begin < end && missing(begin)) ++begin;
  while (begin < end && missing(end - 1)) --end;
  if (begin == end) return {0, 0};
  return {samples.times[begin], samples.times[end - 1]};
}

Series Resampled(Samples samples, double start, double step, size_t count, double gap) {
  Series sums(count), covered(count);
  const double per_step = 1 / step;
  double from = NAN, before = NAN;  // The last sample, in steps from the first bin's edge.
  for (size_t row = 0; row < samples.values.size(); ++row) {
    const double to = (samples.times[row] - start) * per_step + 0.5, value = samples.values[row];
    if (std::isnan(to + value)) continue;
    if (to > from && (to - from) * step <= gap && to > 0 && from < count) {
      const double slope = (value - before) / (to - from);
      for (auto bin = static_cast<size_t>(std::max(from, 0.0)); bin < count && bin < to; ++bin) {
        const double left = std::max<double>(from, bin), right = std::min<double>(to, bin + 1);
        sums[bin] += (right - left) * (before + slope * ((left + right) / 2 - from));
        covered[bin] += right - left;
      }
    }
    from = to;
    before = value;
  }
  for (size_t bin = 0; bin < count; ++bin)
    sums[bin] = covered[bin] > 0.4 ? sums[bin] / covered[bin] : NAN;
  return sums;
}

Series SpectralPeaks(Series values, double step, size_t count, bool tilted) {
  const size_t size = values.size();
  Series rows, known;
  for (size_t k = 0; k < size; ++k) {
    if (std::isnan(values[k])) continue;
    rows.push_back(k);
    known.push_back(values[k]);
  }
  if (known.size() < 8) return {};
  const Line trend = FitLine(rows, known);
  for (size_t k = 0; k < size; ++k) {
    // A ring-down is liveliest at its start, so only the very ends are tapered.
    const double taper = std::min(1.0, std::min(k + 1, size - k) / (0.05 * size));
    values[k] = std::isnan(values[k]) ? 0 : taper * (values[k] - trend.intercept - trend.slope * k);
  }
  values.resize(std::bit_ceil(size + size / 2));
  std::vector<std::complex<double>> bins;
  thread_local Eigen::FFT<double> fft;
  fft.fwd(bins, values);
  Series power(values.size() / 2);
  for (size_t k = 1; k < power.size(); ++k) power[k] = std::norm(bins[k]) * (tilted ? k : 1);
  std::vector<std::pair<double, double>> peaks;
  for (size_t k = 1; k + 1 < power.size(); ++k) {
    if (!(power[k] > power[k - 1] && power[k] >= power[k + 1])) continue;
    const double between =
        0.5 * (power[k + 1] - power[k - 1]) / (2 * power[k] - power[k - 1] - power[k + 1]);
    peaks.emplace_back(-power[k], 2 * std::numbers::pi * (k + between) / (values.size() * step));
  }
  count = std::min(count, peaks.size());
  std::ranges::partial_sort(peaks, peaks.begin() + static_cast<ptrdiff_t>(count));
  Series frequencies;
  for (size_t k = 0; k < count; ++k) frequencies.push_back(peaks[k].second);
  return frequencies;
}

double SwingFrequency(Samples samples) {
  const auto [first, last] = SpanOf(samples);
  const size_t points = CountPoints(samples);
  if (!(last > first) || points < 8) return 0;
  // Few points do for most recordings. A peak near their limit may be an alias.
  for (size_t count = std::min<size_t>(points, 2600);; count = std::min(points, 4 * count)) {
    const double step = (last - first) / (count - 1);
    const Series binned = Binned(samples, count);
    const Series peaks = SpectralPeaks(binned, step, 1, true);
    const double frequency = peaks.empty() ? 0 : peaks[0];
    if (count == points || (frequency * step < 1 && ForetoldShare(binned) > 0.5)) return frequency;
  }
}

double CountSwings(Samples samples) {
  const auto [first, last] = SpanOf(samples);
  return SwingFrequency(samples) * (last - first) / (2 * std::numbers::pi);
}

double Coherence(Samples samples) {
  constexpr size_t kFewestPoints = 40;
  const size_t points = CountPoints(samples);
  if (points < kFewestPoints || !(SpanOf(samples).second > SpanOf(samples).first)) return 0;
  double best = 0;
  for (Series values = Binned(samples, points); values.size() >= kFewestPoints && best < 0.95;) {
    best = std::max(best, ForetoldShare(values));
    for (size_t k = 0; 2 * k + 1 < values.size(); ++k)
      values[k] = (values[2 * k] + values[2 * k + 1]) / 2;
    values.resize(values.size() / 2);
  }
  return best;
}

}  // namespace leastaction
