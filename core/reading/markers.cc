#include "core/reading/markers.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "core/policy.h"
#include "core/reading/angles.h"
#include "core/reading/idle.h"
#include "core/reading/ring.h"

namespace leastaction {
namespace {

using Pair = std::pair<size_t, size_t>;

struct Arm {
  Pair pair;
  std::optional<Pair> pivot;
  Ring ring;
  double down;  // The sign of y on the side where the point mostly is.
};

bool IsMarker(const Sheet& sheet, Pair pair) {
  const auto [x, body] = sheet.channels[pair.first].label.Axis();
  const auto [y, other] = sheet.channels[pair.second].label.Axis();
  return x != 0 && y != 0 && x != y && body == other;
}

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

// A nearly circular orbit speeds up and slows down as a pendulum that goes over the top does. But
// it sweeps equal areas about the origin in equal times.
bool IsOrbit(const Sheet& sheet, Pair pair) {
  constexpr double kStretch = std::numbers::pi / 8;
  constexpr size_t kFewestStretches = 8;
  Series areal, angular;
  for (const SheetRun& run : sheet.runs) {
    const Series &x = run.values[pair.first], &y = run.values[pair.second];
    double area = 0, angle = 0, seconds = 0;
    size_t rows = 0;
    for (size_t i = 1; i < run.times.size(); ++i) {
      if (std::isnan(x[i - 1] + y[i - 1] + x[i] + y[i] + run.times[i - 1] + run.times[i])) continue;
      area += x[i - 1] * y[i] - x[i] * y[i - 1];
      angle += std::atan2(x[i - 1] * y[i] - x[i] * y[i - 1], x[i - 1] * x[i] + y[i - 1] * y[i]);
      seconds += run.times[i] - run.times[i - 1];
      if (std::abs(angle) < kStretch && ++rows < run.times.size() / (2 * kFewestStretches))
        continue;
      rows = 0;
      areal.push_back(std::exchange(area, 0) / seconds);
      angular.push_back(std::exchange(angle, 0) / std::exchange(seconds, 0));
    }
    if (areal.size() >= kFewestStretches) break;
    areal.clear();
    angular.clear();
  }
  const auto spread = [](const Series& rates) {
    return StandardDeviation(rates) / std::abs(Mean(rates));
  };
  return !areal.empty() &&
         spread(areal) < policy::kOrbitSteadiness * std::min(1.0, spread(angular));
}

std::optional<Arm> FindArm(Sheet& sheet, Pair pair, std::optional<Pair> pivot) {
  const size_t rows = sheet.rows();
  Series xs, ys;
  ForEachPoint(sheet, pair, pivot, [&](SheetRun&, size_t row, double x, double y) {
    if (std::isnan(x + y) || row / 50 % (rows / 5000 + 1) != 0) return;
    xs.push_back(x);
    ys.push_back(y);
  });
  const bool marker = IsMarker(sheet, pair);
  // A short stretch of any two curves may look like an arc.
  if (xs.size() < 100 && !marker) return std::nullopt;
  std::optional<Ring> ring = FitRing(xs, ys, marker);
  if (!ring && pivot && marker) ring = RingAbout(xs, ys, 0, 0);
  if (!ring) return std::nullopt;
  // A wide swing lingers near the top, but never reaches it.
  const double middle = std::midpoint(Quantile(ys, 0.02), Quantile(ys, 0.98));
  const double side = std::max(Mean(ys), middle) - ring->y;
  return Arm{pair, pivot, *ring, side > 0.2 * ring->radius ? 1.0 : -1.0};
}

double Reach(const Sheet& sheet, Pair pair) {
  return std::hypot(ReachOf(sheet, pair.first), ReachOf(sheet, pair.second));
}

// Other markers, in use or not, that move far less than this one.
std::vector<Pair> Pivots(const Sheet& sheet, Pair pair) {
  std::vector<Pair> pivots;
  for (size_t c = 0; c + 1 < sheet.channels.size(); ++c) {
    const Channel& x = sheet.channels[c];
    if (x.label.Axis().first == 'x' && x.measure == Measure::kPosition &&
        !x.label.NamesUncertainty() && x.label.unit == sheet.channels[pair.first].label.unit &&
        IsMarker(sheet, {c, c + 1}) && sheet.InEveryRun(c) && sheet.InEveryRun(c + 1) &&
        Reach(sheet, {c, c + 1}) < policy::kWeakMotion * Reach(sheet, pair))
      pivots.emplace_back(c, c + 1);
  }
  return pivots;
}

// The pairs of neighbouring columns that may be a point on an arm. They can overlap.
std::vector<Pair> Points(const Sheet& sheet) {
  std::vector<size_t> plain = sheet.Open();
  std::erase_if(plain, [&](size_t c) {
    return sheet.channels[c].angle || sheet.channels[c].label.NamesAngle();
  });
  std::vector<Pair> points;
  for (size_t i = 0; i + 1 < plain.size(); ++i) {
    Pair pair(plain[i], plain[i + 1]);
    if (sheet.channels[pair.first].label.Axis().first != 0 && !IsMarker(sheet, pair)) continue;
    if (sheet.channels[pair.second].label.Axis().first == 'x') std::swap(pair.first, pair.second);
    if (IsOrbit(sheet, pair)) {
      // With its z, if it has one.
      i += 1 + (i + 2 < plain.size() && IsMarker(sheet, {plain[i], plain[i + 2]}));
      continue;
    }
    points.push_back(pair);
  }
  return points;
}

// About a fixed centre, a tracked pivot, or the end of the last arm.
void AddArm(Sheet& sheet, Pair pair, std::vector<Arm>& arms) {
  const auto uses = [&](const Arm& arm) {
    return arm.pivot == pair || arm.pair.first == pair.first || arm.pair.first == pair.second ||
           arm.pair.second == pair.first || arm.pair.second == pair.second;
  };
  if (std::ranges::any_of(arms, uses)) return;
  std::vector<Pair> pivots = IsMarker(sheet, pair) ? Pivots(sheet, pair) : std::vector<Pair>();
  if (!arms.empty()) pivots.push_back(arms.back().pair);
  std::optional<Arm> arm = FindArm(sheet, pair, std::nullopt);
  for (const Pair& pivot : pivots) {
    const std::optional<Arm> hung = FindArm(sheet, pair, pivot);
    if (hung && (!arm || hung->ring.miss < policy::kSlantGain * arm->ring.miss)) arm = hung;
  }
  if (!arm) return;
  if (!arms.empty() && arm->pivot == arms.back().pair) {
    Arm& last = arms.back();
    // Of two points on one rigid arm, the calmer is its pivot.
    if (const std::optional<Arm> hung =
            !last.pivot && Reach(sheet, pair) < Reach(sheet, last.pair) / 2
                ? FindArm(sheet, last.pair, pair)
                : std::nullopt) {
      last = *hung;
      return;
    }
    arm->down = last.down;
  }
  arms.push_back(*arm);
}

std::vector<Arm> FindArms(Sheet& sheet) {
  const std::vector<Pair> points = Points(sheet);
  std::vector<Arm> arms;
  for (const Pair& pair : points) AddArm(sheet, pair, arms);
  // A chain may be listed from its end.
  for (size_t k = points.size(); k-- > 0 && !arms.empty();) {
    if (IsMarker(sheet, points[k])) AddArm(sheet, points[k], arms);
  }
  return arms;
}

// A fit finds the rest of a wide swing from its sine. That of a narrow one is its mean.
double RestOf(const Sheet& sheet, size_t c) {
  if (ReachOf(sheet, c) > 3 * policy::kSmallSwing) return 0;
  const std::span<const double> angles = sheet.FullestRun(c).values;
  double sum = 0, weights = 0;
  for (size_t row = 0; row < angles.size(); ++row) {
    if (std::isnan(angles[row])) continue;
    const double weight = 1 - std::cos(2 * std::numbers::pi * (row + 0.5) / angles.size());
    sum += weight * angles[row];
    weights += weight;
  }
  return sum / weights;
}

void Join(Sheet& sheet, const Arm& arm, const std::string& name) {
  const size_t c = arm.pair.first;
  const Ring& ring = arm.ring;
  ForEachPoint(sheet, arm.pair, arm.pivot, [&](SheetRun& run, size_t row, double x, double y) {
    run.values[c][row] = ring.AngleOf(x, y, arm.down);
  });
  for (SheetRun& run : sheet.runs) Unwrap(run.values[c]);
  const double rest = RestOf(sheet, c);
  for (SheetRun& run : sheet.runs) {
    for (double& angle : run.values[c]) angle -= rest;
  }
  Channel& x = sheet.channels[c];
  Channel& y = sheet.channels[arm.pair.second];
  const auto [xx, xy, yy] = ring.Stretch();
  const Expr across = Sin(Position(0) + rest), along = arm.down * Cos(Position(0) + rest);
  x.views = {{x.header, ring.x + xx * across + xy * along},
             {y.header, ring.y + xy * across + yy * along}};
  if (arm.pivot) x.pivot = *arm.pivot;
  x.detail = fmt::format(
      "moves with {} on {} of radius {:.4g} about {}; the coordinate is the angle (--coordinates "
      "keeps both)",
      y.Name(), ring.flattening == 0 ? "a circle" : "a slanted circle", ring.radius,
      arm.pivot ? sheet.channels[arm.pivot->first].Name()
                : fmt::format("({:.4g}, {:.4g})", ring.x, ring.y));
  x.label = {.stem = name};
  x.angle = true;
  y.LeaveOut(fmt::format("joined with {} into an angle", x.Name()));
}

}  // namespace

void JoinMarkers(Sheet& sheet) {
  const std::vector<Arm> arms = FindArms(sheet);
  for (const Arm& arm : arms) {
    const auto swings = [&](Pair pair) { return std::ranges::count(arms, pair, &Arm::pair) > 0; };
    if (!arm.pivot || swings(*arm.pivot)) continue;
    for (const size_t c : {arm.pivot->first, arm.pivot->second})
      sheet.channels[c].LeaveOut("the pivot");
  }
  // The last arm first, while its pivot still holds x and y.
  for (size_t a = arms.size(); a-- > 0;)
    Join(sheet, arms[a], arms.size() == 1 ? "theta" : fmt::format("theta{}", a + 1));
}

}  // namespace leastaction
