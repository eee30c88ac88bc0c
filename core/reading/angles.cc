#include "core/reading/angles.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

namespace leastaction {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// Whether the values keep within one period and jump across it, but otherwise move in small steps.
bool WrapsAt(const Sheet& sheet, size_t channel, double period) {
  size_t steps = 0;
  size_t jumps = 0;
  size_t middling = 0;
  double longest_plain = 0;
  double longest_wrapped = 0;
  double low = INFINITY;
  double high = -INFINITY;
  for (const SheetRun& run : sheet.runs) {
    double previous = NAN;
    for (const double value : run.values[channel]) {
      if (std::isnan(value)) continue;
      const double step = std::abs(value - previous) / period;
      ++steps;
      jumps += step > 0.7;
      middling += step > 0.35 && step <= 0.7;
      if (step <= 0.35) longest_plain = std::max(longest_plain, step);
      if (step > 0.7) longest_wrapped = std::max(longest_wrapped, std::abs(1 - step));
      low = std::min(low, value);
      high = std::max(high, value);
      previous = value;
    }
  }
  const bool known = sheet.channels[channel].angle;
  const bool usual_cut = std::abs(low) < 0.2 * period || std::abs(low + period / 2) < 0.2 * period;
  // A sensor that drops to zero jumps too, but not by a period.
  const bool seamless = longest_wrapped <= 2 * longest_plain;
  return jumps > 0 && middling <= (known ? jumps + steps / 100 : jumps / 4) &&
         (known || (high - low < 1.05 * period && usual_cut && seamless));
}

// The counts in one turn of an encoder whose column wraps, or the degrees; zero if it does not
// wrap.
double CountsInTurn(const Sheet& sheet, size_t channel) {
  double largest = 0;
  for (const SheetRun& run : sheet.runs) {
    for (const double value : run.values[channel]) largest = std::fmax(largest, std::abs(value));
  }
  for (const double counts : {360, 1024, 2048, 4096, 8192, 16384}) {
    if (largest > counts / 3 && largest < 1.3 * counts && WrapsAt(sheet, channel, counts))
      return counts;
  }
  return 0;
}

}  // namespace

void Unwrap(Series& angles) {
  double previous = NAN;
  double sum = 0;
  double count = 0;
  for (double& angle : angles) {
    if (std::isnan(angle)) continue;
    if (!std::isnan(previous)) angle -= kTurn * std::round((angle - previous) / kTurn);
    previous = angle;
    sum += angle;
    ++count;
  }
  // Swings about 0 and about pi both keep their usual values.
  const double turns = std::round(sum / std::max(count, 1.0) / kTurn - 0.25);
  for (double& angle : angles) angle -= turns * kTurn;
}

void NormaliseAngles(Sheet& sheet) {
  for (const size_t c : sheet.WithRole(Role::kCoordinate)) {
    Channel& channel = sheet.channels[c];
    if (channel.label.dimension == Dimension::kLength || channel.measure != Measure::kPosition)
      continue;
    const bool has_unit = channel.label.dimension == Dimension::kAngle;
    const double counts = has_unit ? 0 : CountsInTurn(sheet, c);
    if (counts > 0) channel.label.factor = kTurn / counts;
    channel.angle |= has_unit || counts > 0;
    if (channel.angle && channel.label.factor != 1) {
      sheet.Scale(c, channel.label.factor);
      channel.detail = fmt::format("converted from {} to radians",
                                   has_unit        ? channel.label.unit
                                   : counts == 360 ? "degrees"
                                                   : fmt::format("{} counts a turn", counts));
    }
    if (!WrapsAt(sheet, c, kTurn)) continue;
    channel.angle = true;
    channel.detail += channel.detail.empty() ? "unwrapped" : ", unwrapped";
    for (SheetRun& run : sheet.runs) Unwrap(run.values[c]);
  }
}

}  // namespace leastaction
