#include "core/reading/integrate.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

constexpr double kPeriodsInMean =
    3;  // A Hann window of so many passes under 3 % of a swing, even one that is a fifth slower.
constexpr double kKnotsPerPeriod = 4;

// Means over whole swings, where their windows fit.
std::pair<Series, Series> LocalMeans(Samples samples, double period) {
  const double first = samples.times.front(), seconds = samples.times.back() - first;
  const double step = period / 16;
  const Series even =
      Resampled(samples, first, step, static_cast<size_t>(seconds / step) + 1, INFINITY);
  const bool roomy = seconds > (kPeriodsInMean + 1) * period;
  const auto length = std::min(even.size(), static_cast<size_t>(16 * (roomy ? kPeriodsInMean : 1)));
  Series window(length, 1.0);
  for (size_t k = 0; k < length && roomy; ++k)
    window[k] = 1 - std::cos(2 * std::numbers::pi * (k + 0.5) / length);
  std::pair<Series, Series> knots;
  for (size_t begin = 0; begin + length <= even.size();
       begin += static_cast<size_t>(16 / kKnotsPerPeriod)) {
    knots.first.push_back(first + step * (begin + (length - 1) / 2.0));
    knots.second.push_back(std::inner_product(window.begin(), window.end(), &even[begin], 0.0) /
                           length);
  }
  return knots;
}

// The slow part of a signal that swings with this period, at each sample.
Series Trend(Samples samples, double period) {
  const auto [times, means] = LocalMeans(samples, period);
  // A line through the means of two periods on each side smooths them, and leads on to the ends.
  const auto reach = static_cast<size_t>(2 * kKnotsPerPeriod);
  std::vector<Line> lines;
  for (size_t k = 0; k < times.size(); ++k) {
    const size_t count = std::min(times.size(), 2 * reach + 1),
                 begin = std::min(k - std::min(k, reach), times.size() - count);
    lines.push_back(count > 2 ? FitLine(std::span(times).subspan(begin, count),
                                        std::span(means).subspan(begin, count))
                              : Line{0, means[k]});
  }
  Series trend;
  for (const double t : samples.times) {
    const double place =
        std::clamp<double>((t - times[0]) * kKnotsPerPeriod / period, 0, times.size() - 1);
    const auto k = static_cast<size_t>(place);
    const auto at = [&](const Line& line) { return line.intercept + line.slope * t; };
    trend.push_back(
        std::lerp(at(lines[k]), at(lines[std::min(k + 1, lines.size() - 1)]), place - k));
  }
  return trend;
}

void Integrate(std::span<const double> times, std::span<double> values) {
  double sum = 0, before = values[0];
  values[0] = 0;
  for (size_t row = 1; row < values.size(); ++row) {
    sum += (values[row] + before) / 2 * (times[row] - times[row - 1]);
    before = std::exchange(values[row], sum);
  }
}

void IntegrateStretch(std::span<const double> times, std::span<double> sensed,
                      std::span<double> positions, const Coordinate& coordinate, double period) {
  const Measure measure = coordinate.measure;
  // A wheel that turns one way has a mean rate of its own, from which no bias can be told.
  const bool turns = coordinate.motor || (measure == Measure::kRate &&
                                          std::abs(Mean(sensed)) > StandardDeviation(sensed));
  const bool swings = !turns && times.back() - times.front() > 1.5 * period;
  const double bias = swings ? Mean(Trend({times, sensed}, period)) : 0;
  for (size_t row = 0; row < sensed.size(); ++row) positions[row] = sensed[row] -= bias;
  for (int order = 0; order < static_cast<int>(measure); ++order) {
    Integrate(times, positions);
    if (!swings) continue;
    const Series trend = Trend({times, positions}, period);
    for (size_t row = 0; row < positions.size(); ++row) positions[row] -= trend[row];
  }
}

}  // namespace

void IntegrateSensors(Recording& recording) {
  for (size_t i = 0; i < recording.coordinates.size(); ++i) {
    const Coordinate& coordinate = recording.coordinates[i];
    if (coordinate.measure == Measure::kPosition) continue;
    for (Trajectory& run : recording.trajectories) {
      run.sensed.resize(recording.coordinates.size());
      if (run.sensed[i].empty()) run.sensed[i] = run.positions[i];
      const double period = 2 * std::numbers::pi / SwingFrequency({run.times, run.sensed[i]});
      const double gap = std::max(period / 4, 2.5 * TypicalStep(run.times));
      for (size_t begin = 0, end = 1; end <= run.times.size(); ++end) {
        if (end < run.times.size() && !(run.times[end] - run.times[end - 1] > gap)) continue;
        const auto part = [&](Series& series) {
          return std::span(series).subspan(begin, end - begin);
        };
        IntegrateStretch(part(run.times), part(run.sensed[i]), part(run.positions[i]), coordinate,
                         period);
        begin = end;
      }
    }
  }
}

}  // namespace leastaction
