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

struct Circle {
  double x, y, radius;
};

// Kåsa's linear fit. The points must lie much closer to the circle than to any line.
std::optional<Circle> FitCircle(const Series& xs, const Series& ys) {
  const double mean_x = Mean(xs);
  const double mean_y = Mean(ys);
  double xx = 0, xy = 0, yy = 0, xr = 0, yr = 0;
  for (size_t i = 0; i < xs.size(); ++i) {
    const double x = xs[i] - mean_x;
    const double y = ys[i] - mean_y;
    xx += x * x;
    xy += x * y;
    yy += y * y;
    xr += x * (x * x + y * y);
    yr += y * (x * x + y * y);
  }
  const double determinant = 2 * (xx * yy - xy * xy);
  Circle circle{mean_x + (xr * yy - yr * xy) / determinant,
                mean_y + (yr * xx - xr * xy) / determinant, 0};
  Series radii(xs.size());
  for (size_t i = 0; i < xs.size(); ++i) radii[i] = std::hypot(xs[i] - circle.x, ys[i] - circle.y);
  circle.radius = Median(radii);
  // Scatter off the circle must be noise, which neighbours do not share, or else be tiny.
  Series misses, jitter;
  for (size_t i = 1; i < radii.size(); ++i) {
    misses.push_back(std::abs(radii[i] - circle.radius));
    jitter.push_back(std::abs(radii[i] - radii[i - 1]));
  }
  const double miss = Quantile(misses, 0.9);
  const double thickness = std::sqrt(((xx + yy) / 2 - std::hypot((xx - yy) / 2, xy)) / xs.size());
  const bool round = miss < 0.01 * circle.radius ||
                     (miss < 0.1 * circle.radius && miss < 2 * Quantile(jitter, 0.9));
  return xs.size() >= 20 && round && miss < 0.6 * thickness ? std::optional(circle) : std::nullopt;
}

using Pair = std::pair<size_t, size_t>;

// Calls visit(run, row, x, y) with the pair's point, seen from the pivot pair if there is one.
template <typename Visit>
void ForEachPoint(Sheet& sheet, Pair pair, std::optional<Pair> pivot, Visit visit) {
  for (SheetRun& run : sheet.runs) {
    const auto& v = run.values;
    for (size_t i = 0; i < run.times.size(); ++i) {
      visit(run, i, v[pair.first][i] - (pivot ? v[pivot->first][i] : 0),
            v[pair.second][i] - (pivot ? v[pivot->second][i] : 0));
    }
  }
}

struct Arm {
  Pair pair;
  std::optional<Pair> pivot;
  Circle circle;
  double down;  // The sign of y on the side where the point mostly is.
};

std::optional<Arm> FindArm(Sheet& sheet, Pair pair, std::optional<Pair> pivot) {
  const size_t rows = sheet.rows();
  Series xs, ys;
  ForEachPoint(sheet, pair, pivot, [&](SheetRun&, size_t row, double x, double y) {
    if (std::isnan(x + y) || row / 50 % (rows / 50000 + 1) != 0) return;
    xs.push_back(x);
    ys.push_back(y);
  });
  // A short stretch of any two curves may look like an arc.
  if (xs.size() < 100 && sheet.channels[pair.second].label.word != "y") return std::nullopt;
  const std::optional<Circle> circle = FitCircle(xs, ys);
  if (!circle) return std::nullopt;
  return Arm{pair, pivot, *circle, Mean(ys) > circle->y + 0.2 * circle->radius ? 1.0 : -1.0};
}

}  // namespace

void NormaliseAngles(Sheet& sheet) {
  for (const size_t c : sheet.WithRole(Role::kCoordinate)) {
    Channel& channel = sheet.channels[c];
    if (channel.label.dimension == Dimension::kLength) continue;
    const bool has_unit = channel.label.dimension == Dimension::kAngle;
    const bool in_degrees = !has_unit && WrapsAt(sheet, c, 360);
    if (in_degrees) channel.label.factor = kTurn / 360;
    channel.angle |= has_unit || in_degrees;
    if (channel.angle && channel.label.factor != 1) {
      sheet.Scale(c, channel.label.factor);
      channel.detail =
          fmt::format("converted from {} to radians", has_unit ? channel.label.unit : "degrees");
    }
    if (!WrapsAt(sheet, c, kTurn)) continue;
    channel.angle = true;
    channel.detail += channel.detail.empty() ? "unwrapped" : ", unwrapped";
    for (SheetRun& run : sheet.runs) Unwrap(run.values[c]);
  }
}

void JoinCircles(Sheet& sheet) {
  std::vector<size_t> plain = sheet.WithRole(Role::kCoordinate);
  std::erase_if(plain, [&](size_t c) {
    return sheet.channels[c].angle || sheet.channels[c].label.NamesAngle();
  });
  std::vector<Arm> arms;
  for (size_t i = 0; i + 1 < plain.size(); ++i) {
    Pair pair(plain[i], plain[i + 1]);
    if (sheet.channels[pair.first].label.word == "y") std::swap(pair.first, pair.second);
    std::optional<Arm> arm = FindArm(sheet, pair, std::nullopt);
    if (!arm && !arms.empty()) arm = FindArm(sheet, pair, arms.back().pair);
    if (!arm) continue;
    if (arm->pivot) arm->down = arms.back().down;
    arms.push_back(*arm);
    ++i;
  }
  // The last arm first, while its pivot still holds x and y.
  for (size_t a = arms.size(); a-- > 0;) {
    const Arm& arm = arms[a];
    ForEachPoint(sheet, arm.pair, arm.pivot, [&](SheetRun& run, size_t row, double x, double y) {
      run.values[arm.pair.first][row] = std::atan2(x - arm.circle.x, arm.down * (y - arm.circle.y));
    });
    for (SheetRun& run : sheet.runs) Unwrap(run.values[arm.pair.first]);
    Channel& x = sheet.channels[arm.pair.first];
    Channel& y = sheet.channels[arm.pair.second];
    x.detail = fmt::format(
        "moves with {} on a circle of radius {:.4g} about ({:.4g}, {:.4g}); the coordinate is the "
        "angle from the {}y axis (--coordinates keeps both)",
        y.Name(), arm.circle.radius, arm.circle.x, arm.circle.y, arm.down > 0 ? '+' : '-');
    x.label = {.stem = arms.size() == 1 ? "theta" : fmt::format("theta{}", a + 1)};
    x.angle = true;
    y.LeaveOut(fmt::format("joined with {} into an angle", x.Name()));
  }
}

}  // namespace leastaction
