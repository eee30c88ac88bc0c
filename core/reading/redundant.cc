#include "core/reading/redundant.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/policy.h"
#include "core/reading/clean.h"
#include "core/reading/idle.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

// Fits a line to the pairs that `point` gives for (run, row), on rows spread through the sheet.
// The worst few are left out, so that a glitch does not hide a relation.
template <typename Point>
Line FitSample(const Sheet& sheet, size_t reach, Point point, size_t size = 2000) {
  const size_t stride = sheet.rows() / size + 1;
  Series xs, ys;
  for (const SheetRun& run : sheet.runs) {
    for (size_t row = 0; row + reach < run.times.size(); row += stride) {
      const auto [x, y] = point(run, row);
      if (!std::isfinite(x + y)) continue;
      xs.push_back(x);
      ys.push_back(y);
    }
  }
  if (xs.size() < 10) return {};
  const Line first = FitLine(xs, ys);
  Series misses(xs.size());
  for (size_t i = 0; i < xs.size(); ++i)
    misses[i] = std::abs(ys[i] - first.intercept - first.slope * xs[i]);
  const double bound = Quantile(misses, 0.98);
  size_t kept = 0;
  for (size_t i = 0; i < xs.size(); ++i) {
    if (misses[i] > bound) continue;
    xs[kept] = xs[i];
    ys[kept++] = ys[i];
  }
  return FitLine(std::span(xs).first(kept), std::span(ys).first(kept));
}

bool IsWhiteNoise(const Sheet& sheet, size_t c) {
  return std::ranges::all_of(std::array<size_t, 2>{1, 2}, [&](size_t lag) {
    return FitSample(sheet, lag, [&](const SheetRun& run, size_t row) {
             return std::pair(run.values[c][row], run.values[c][row + lag]);
           }).unexplained > 0.98;
  });
}

// Trackers export r and θ beside x and y.
bool IsPolarOf(const Sheet& sheet, size_t x, size_t y, size_t c) {
  constexpr size_t kLag = 3;
  const Line radius = FitSample(sheet, 0, [&](const SheetRun& run, size_t row) {
    return std::pair(std::hypot(run.values[x][row], run.values[y][row]), run.values[c][row]);
  });
  const Line turn = FitSample(sheet, kLag, [&](const SheetRun& run, size_t row) {
    const auto angle = [&](size_t at) { return std::atan2(run.values[y][at], run.values[x][at]); };
    return std::pair(std::remainder(angle(row + kLag) - angle(row), 2 * std::numbers::pi),
                     run.values[c][row + kLag] - run.values[c][row]);
  });
  const auto near = [](double a, double b) { return std::abs(a / b - 1) < 0.01; };
  return (radius.unexplained < 0.02 && near(radius.slope, 1)) ||
         (turn.unexplained < 0.02 &&
          (near(turn.slope, 1) || near(turn.slope, 180 / std::numbers::pi)));
}

bool IsRateOf(const Sheet& sheet, size_t position, size_t rate) {
  const Label& label = sheet.channels[rate].label;
  // An ODE solver numbers the members of its state.
  const bool numbered =
      label.unit.empty() && label.Pattern() == sheet.channels[position].label.Pattern();
  if ((label.NamesPosition() && !numbered) || sheet.channels[rate].angle) return false;
  const Line line = CompareWithRate(sheet, position, rate);
  const auto near = [&](double slope) { return std::abs(line.slope / slope - 1) < 0.1; };
  if (label.NamesPosition()) return line.unexplained < 0.05 && near(1);
  const bool named = label.word == "v" || label.word == "w" || label.word.starts_with('d');
  return line.unexplained < (named ? 0.4 : 0.15) &&
         (named || near(1) || near(1 / sheet.channels[position].label.factor) || near(1e-3));
}

// How much of channel b a cubic in channel a leaves, and how much of that is noise; both as shares
// of b.
std::pair<double, double> CompareWithCurve(const Sheet& sheet, size_t a, size_t b) {
  const SheetRun& run = sheet.LongestRun();
  Series times, xs, ys;
  for (size_t row = 0; row < run.times.size() && times.size() < 4000; ++row) {
    if (std::isnan(run.times[row] + run.values[a][row] + run.values[b][row])) continue;
    if (row / 200 % (run.times.size() / 4000 + 1) != 0) continue;
    times.push_back(run.times[row]);
    xs.push_back(run.values[a][row]);
    ys.push_back(run.values[b][row]);
  }
  // Anything is a function of a channel that only runs on.
  if (xs.size() < 40 || FitLine(times, xs).unexplained < policy::kWeakMotion) return {1, 0};
  const Eigen::ArrayXd x = (AsArray(xs) - Mean(xs)) / StandardDeviation(xs);
  Matrix powers(x.size(), 4);
  powers << Vector::Ones(x.size()), x, x.square(), x.cube();
  const Regression fit = Regress(powers, AsArray(ys) - Mean(ys));
  return {fit.unexplained,
          EstimateNoise(times, {fit.residual.data(), ys.size()}) / StandardDeviation(ys)};
}

bool Swings(const Sheet& sheet, size_t c) { return CountSwings(sheet.FullestRun(c)) > 2; }

// Changes are compared too: two coordinates that share a large drift are not copies.
bool IsCopy(const Sheet& sheet, size_t a, size_t b) {
  const auto unexplained = [&](size_t lag) {
    return FitSample(sheet, lag,
                     [&](const SheetRun& run, size_t row) {
                       const auto at = [&](size_t c) {
                         return run.values[c][row] - (lag > 0 ? run.values[c][row + lag] : 0);
                       };
                       return std::pair(at(a), at(b));
                     })
        .unexplained;
  };
  return unexplained(0) < 0.01 &&
         std::min(unexplained(5), unexplained(sheet.runs[0].times.size() / 37 + 1)) < 0.05;
}

// Of an angle and its copy the angle stays, and of two axes the livelier.
std::vector<size_t> BestFirst(const Sheet& sheet, std::vector<size_t> channels) {
  const auto rank = [&](size_t c) {
    const Channel& channel = sheet.channels[c];
    if (channel.angle || channel.label.NamesAngle())
      return std::pair(channel.views.empty() ? 0 : 1, 0.0);
    return channel.label.Axis().first != 0 ? std::pair(2, -ReachOf(sheet, c)) : std::pair(3, 0.0);
  };
  std::ranges::stable_sort(channels, {}, rank);
  return channels;
}

// Leaves b out, or casts doubt on it, if it shows little that a does not.
void CompareViews(Sheet& sheet, size_t a, size_t b) {
  Channel& view = sheet.channels[b];
  const std::string main = sheet.channels[a].Name();
  if (IsCopy(sheet, a, b)) return view.LeaveOut("a rescaled copy of " + main);
  // With no names to go by, a swing and its rate look alike, and either gives the law.
  const bool nameless =
      !view.label.NamesPosition() && !view.label.NamesAngle() && view.measure == Measure::kPosition;
  if (nameless && CompareWithRate(sheet, a, b).unexplained < policy::kSideMotion &&
      Swings(sheet, a))
    return view.LeaveOut("in step with the rate of " + main);
  auto [left, noise] = CompareWithCurve(sheet, a, b);
  const auto [axis, body] = view.label.Axis();
  const bool side = axis != 0 && body == sheet.channels[a].label.Axis().second &&
                    view.label.unit == sheet.channels[a].label.unit;
  const double share = left * (side ? ReachOf(sheet, b) / ReachOf(sheet, a) : 1);
  if (!(share < policy::kWeakMotion) || !Swings(sheet, a)) return;
  // Under a steady drive, bodies that are numbered alike move nearly as one.
  const bool numbered = !side && view.label.NamesPosition() &&
                        view.label.Pattern() == sheet.channels[a].label.Pattern();
  if (!numbered && share < policy::kSideMotion && left < policy::kCleanMotion * noise)
    return view.LeaveOut(
        (left < policy::kWeakMotion ? "another view of " : "a weak side motion beside ") + main);
  if (left < 2 * noise) return view.LeaveOut("another view of " + main);
  view.doubt = Doubt::kWeak;
}

}  // namespace

Line CompareWithRate(const Sheet& sheet, size_t position, size_t rate) {
  // Means over a span are compared, so that noise is never differentiated.
  Line best;
  for (const size_t span : {2, 16, 128}) {
    const Line line = FitSample(
        sheet, span,
        [&](const SheetRun& run, size_t row) {
          const Series& t = run.times;
          const Series& v = run.values[rate];
          double integral = 0;
          for (size_t i = row; i < row + span; ++i)
            integral += (v[i] + v[i + 1]) / 2 * (t[i + 1] - t[i]);
          const double duration = t[row + span] - t[row];
          const double change = run.values[position][row + span] - run.values[position][row];
          return std::pair(change / duration, integral / duration);
        },
        2000 / (1 + span / 16));
    if (line.unexplained < best.unexplained) best = line;
    if (best.unexplained < 0.05) break;
  }
  return best;
}

void LeaveOutDerived(Sheet& sheet) {
  sheet.LeaveOutWhere(
      [&](size_t c) { return IsWhiteNoise(sheet, c) ? "noise with no motion in it" : ""; });
  std::vector<size_t> candidates = sheet.Open();
  sheet.LeaveOutWhere([&](size_t c) -> std::string {
    for (const size_t other : candidates) {
      if (other != c && sheet.channels[c].measure == Measure::kPosition &&
          IsRateOf(sheet, other, c))
        return "the rate of " + sheet.channels[other].Name();
    }
    return "";
  });
  candidates = sheet.Open();
  for (size_t i = 0; i + 1 < candidates.size(); ++i) {
    const size_t x = candidates[i], y = candidates[i + 1];
    if (sheet.channels[x].label.Axis().first != 'x' || sheet.channels[y].label.Axis().first != 'y')
      continue;
    sheet.LeaveOutWhere([&](size_t c) {
      return c != x && c != y && IsPolarOf(sheet, x, y, c) ? "a polar form of x and y" : "";
    });
  }
}

void LeaveOutViews(Sheet& sheet) {
  for (const Measure measure : {Measure::kPosition, Measure::kRate, Measure::kAcceleration}) {
    const std::vector<size_t> candidates = BestFirst(sheet, sheet.Open(measure));
    const auto in_use = [&](size_t k) {
      return sheet.channels[candidates[k]].role == Role::kCoordinate;
    };
    for (size_t i = 1; i < candidates.size(); ++i) {
      for (size_t j = 0; j < i && in_use(i); ++j) {
        if (in_use(j)) CompareViews(sheet, candidates[j], candidates[i]);
      }
    }
  }
}

}  // namespace leastaction
