#include "core/reading/speeds.h"

#include <algorithm>
#include <cmath>

#include "core/policy.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

constexpr size_t kMostSteps = 1000;
constexpr size_t kMostRows = 8000;
constexpr double kLagSpacing = 1.3;
constexpr double kMostDelay = 1.0 / 3;  // Of the time constant.
constexpr int kDelays = 4;
constexpr int kFinerGrids = 12;
constexpr int kLagsInSeries = 8;

// The response of one time constant, in steps, to the input.
Vector Lagged(const Vector& input, double constant, double start) {
  const double share = 1 - std::exp(-1 / constant);
  Vector response(input.size());
  response[0] = start;
  for (Index k = 1; k < input.size(); ++k)
    response[k] = std::lerp(response[k - 1], (input[k - 1] + input[k]) / 2, share);
  return response;
}

Vector Delayed(const Vector& input, double steps) {
  Vector late(input.size());
  for (Index k = 0; k < input.size(); ++k) {
    const double at = std::max(0.0, k - steps);
    const auto before = static_cast<Index>(at);
    late[k] = std::lerp(input[before], input[std::min(before + 1, k)], at - before);
  }
  return late;
}

// What is left of the output by `lags` equal time constants in series, each with a gain and a
// start of its own.
double Unexplained(const Vector& input, const Vector& output, double constant, int lags) {
  Matrix columns = Matrix::Ones(input.size(), 1 + 2 * lags);
  Vector forced = input, free = Vector::Zero(input.size());
  for (Index k = 0; k < lags; ++k) {
    columns.col(1 + 2 * k) = forced = Lagged(forced, constant, forced[0]);
    columns.col(2 + 2 * k) = free = Lagged(free, constant, k == 0);
  }
  return Regress(columns, output).unexplained;
}

struct Lag {
  double constant = 0;
  double delay = 0;  // As a share of it.
  double unexplained = 1;
};

// On a grid, and then on ever finer ones about the best.
Lag BestLag(const Vector& input, const Vector& output, double longest) {
  Lag best;
  const auto consider = [&](double constant, double delay) {
    if (delay < 0 || delay > kMostDelay) return;
    const double left = Unexplained(Delayed(input, constant * delay), output, constant, 1);
    if (left < best.unexplained) best = {constant, delay, left};
  };
  for (int k = 0; std::pow(kLagSpacing, k) < longest; ++k) {
    for (int j = 0; j <= kDelays; ++j) consider(std::pow(kLagSpacing, k), kMostDelay * j / kDelays);
  }
  for (int round = 0; round < kFinerGrids && best.constant > 0; ++round) {
    const Lag centre = best;
    const double spacing = std::pow(0.7, round + 1);
    for (const int k : {-1, 0, 1}) {
      for (const int j : {-1, 0, 1})
        consider(centre.constant * std::pow(kLagSpacing, k * spacing),
                 centre.delay + j * spacing * kMostDelay / kDelays);
    }
  }
  return best;
}

bool LagsBehind(const Vector& input, const Vector& output, Measure measure) {
  // With less than a row it is a function of the input; with more than this, its integral.
  const double longest = static_cast<double>(input.size()) / 8;
  const Lag one = BestLag(input, output, longest);
  if (!(one.unexplained < policy::kSketchFits && one.constant > 1 && one.constant < longest))
    return false;
  if (measure == Measure::kRate) return true;
  // A series of lags follows any well-damped law, such as that of a mass on a spring.
  return Unexplained(input, output, one.constant / 2, kLagsInSeries) >
         policy::kLagsLeave * one.unexplained;
}

bool MayBeASpeed(const Channel& channel) {
  const Label& label = channel.label;
  if (channel.measure != Measure::kPosition) return channel.measure == Measure::kRate;
  return !channel.named && !channel.angle && label.dimension == Dimension::kUnknown &&
         !label.NamesAngle() && (label.stem == "y" || !label.NamesPosition());
}

}  // namespace

void MarkSpeed(Sheet& sheet, std::optional<bool> known) {
  const std::vector<size_t> outputs = sheet.WithRole(Role::kCoordinate);
  if (outputs.size() != 1 || !MayBeASpeed(sheet.channels[outputs[0]])) return;
  Channel& speed = sheet.channels[outputs[0]];
  if (known && speed.measure == Measure::kPosition) {
    if (!*known) return;
    speed.measure = Measure::kRate;
  }
  const std::vector<size_t> inputs = sheet.WithRole(Role::kInput);
  if (inputs.empty()) return;
  const SheetRun& run = sheet.LongestRun();
  const size_t rows = std::min(run.times.size(), kMostRows);
  const auto samples = [&](size_t c) {
    return Samples{std::span(run.times).first(rows), std::span(run.values[c]).first(rows)};
  };
  const auto [first, last] = SpanOf(samples(outputs[0]));
  if (!(last > first)) return;
  const size_t steps = std::min(rows, kMostSteps);
  const auto even = [&, start = first, step = (last - first) / (steps - 1)](size_t c) {
    const Series values = Resampled(samples(c), start, step, steps, INFINITY);
    return Vector(AsArray(values) - Mean(values));
  };
  const Vector output = even(outputs[0]);
  speed.motor = std::ranges::any_of(
      inputs, [&](size_t c) { return LagsBehind(even(c), output, speed.measure); });
  if (speed.motor) speed.measure = Measure::kRate;
}

}  // namespace leastaction
