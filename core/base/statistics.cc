#include "core/base/statistics.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/kernels.h"

namespace leastaction {

double Mean(std::span<const double> values) {
  if (values.empty()) return 0;
  return std::accumulate(values.begin(), values.end(), 0.0) / values.size();
}

double Rms(std::span<const double> values) {
  if (values.empty()) return 0;
  return std::sqrt(Dot(values.data(), values.data(), values.size()) / values.size());
}

double StandardDeviation(std::span<const double> values) {
  const double mean = Mean(values);
  double sum = 0;
  for (const double value : values) sum += Square(value - mean);
  return values.empty() ? 0 : std::sqrt(sum / values.size());
}

double Quantile(Series values, double fraction) {
  std::erase_if(values, [](double value) { return std::isnan(value); });
  if (values.empty()) return 0;
  const auto nth = values.begin() + std::lround(fraction * (values.size() - 1));
  // Noise defeats the branch predictor, so the first few partitions are made without branches.
  auto begin = values.begin();
  auto end = values.end();
  for (int round = 0; round < 12 && end - begin > 16; ++round) {
    std::array<double, 3> probes{*begin, begin[(end - begin) / 2], end[-1]};
    std::ranges::sort(probes);
    auto split = begin;
    for (auto at = begin; at != end; ++at) {
      const double value = std::exchange(*at, *split);
      *split = value;
      split += value < probes[1];
    }
    if (split == begin) break;
    (nth < split ? end : begin) = split;
  }
  std::nth_element(begin, nth, end);
  return *nth;
}

double Median(Series values) { return Quantile(std::move(values), 0.5); }

double Range(std::span<const double> values) {
  if (values.empty()) return 0;
  const auto [low, high] = std::ranges::minmax(values);
  return high - low;
}

double TypicalStep(std::span<const double> values) {
  Series steps;
  const size_t stride = (values.size() / 4000) | 1;
  for (size_t i = 1; i < values.size(); i += stride) steps.push_back(values[i] - values[i - 1]);
  return Median(std::move(steps));
}

Line FitLine(std::span<const double> x, std::span<const double> y) {
  const double mean_x = Mean(x);
  const double mean_y = Mean(y);
  double xx = 0;
  double xy = 0;
  double yy = 0;
  for (size_t i = 0; i < x.size(); ++i) {
    xx += Square(x[i] - mean_x);
    xy += (x[i] - mean_x) * (y[i] - mean_y);
    yy += Square(y[i] - mean_y);
  }
  if (!(xx > 0 && yy > 0)) return {.intercept = mean_y};
  const double slope = xy / xx;
  return {slope, mean_y - slope * mean_x, std::sqrt(std::max(0.0, 1 - slope * xy / yy))};
}

}  // namespace leastaction
