#include "core/reading/redundant.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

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

size_t CountValues(const Sheet& sheet, size_t channel) {
  size_t count = 0;
  for (const SheetRun& run : sheet.runs) {
    count += std::ranges::count_if(run.values[channel], [](double x) { return !std::isnan(x); });
  }
  return count;
}

bool InEveryRun(const Sheet& sheet, size_t channel) {
  return std::ranges::all_of(sheet.runs, [&](const SheetRun& run) {
    return run.values[channel].size() == run.times.size();
  });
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
  if (label.NamesPosition() || sheet.channels[rate].angle) return false;
  const Line line = CompareWithRate(sheet, position, rate);
  const auto near = [&](double slope) { return std::abs(line.slope / slope - 1) < 0.1; };
  const bool named = label.word == "v" || label.word == "w" || label.word.starts_with('d');
  return line.unexplained < (named ? 0.4 : 0.15) &&
         (named || near(1) || near(1 / sheet.channels[position].label.factor) || near(1e-3));
}

// Applies `why` to each would-be coordinate, but never leaves out the last of them.
template <typename Why>
void LeaveOutWhere(Sheet& sheet, Why why) {
  std::vector<std::pair<size_t, std::string>> found;
  const std::vector<size_t> candidates = sheet.WithRole(Role::kCoordinate);
  for (const size_t c : candidates) {
    if (std::string reason = why(c); !reason.empty()) found.emplace_back(c, std::move(reason));
  }
  if (found.size() == candidates.size()) return;
  for (auto& [c, reason] : found) sheet.channels[c].LeaveOut(std::move(reason));
}

}  // namespace

bool IsConstant(const Sheet& sheet, size_t channel) {
  return std::ranges::all_of(sheet.runs, [&](const SheetRun& run) {
    double first = NAN;
    return std::ranges::all_of(run.values[channel], [&](double value) {
      if (std::isnan(first)) first = value;
      return std::isnan(value) || value == first;
    });
  });
}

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

void LeaveOutByAppearance(Sheet& sheet) {
  LeaveOutWhere(sheet, [&](size_t c) {
    if (CountValues(sheet, c) == 0) return "empty";
    return IsConstant(sheet, c) ? "constant" : "";
  });
  LeaveOutWhere(sheet, [&](size_t c) -> std::string {
    const Label& label = sheet.channels[c].label;
    if (label.NamesRate()) return "a rate, by its header";
    if (label.NamesOtherQuantity()) return "not a position, by its header";
    return label.NamesForce() ? "a force, by its header; --force COORDINATE=COL uses it" : "";
  });
  size_t fullest = 0;
  for (const size_t c : sheet.WithRole(Role::kCoordinate))
    fullest = std::max(fullest, CountValues(sheet, c));
  LeaveOutWhere(sheet, [&](size_t c) {
    return InEveryRun(sheet, c) && 4 * CountValues(sheet, c) < fullest ? "mostly empty" : "";
  });
}

void LeaveOutDerived(Sheet& sheet) {
  LeaveOutWhere(
      sheet, [&](size_t c) { return IsWhiteNoise(sheet, c) ? "noise with no motion in it" : ""; });
  std::vector<size_t> candidates = sheet.WithRole(Role::kCoordinate);
  LeaveOutWhere(sheet, [&](size_t c) -> std::string {
    for (const size_t other : candidates) {
      if (other != c && IsRateOf(sheet, other, c))
        return "the rate of " + sheet.channels[other].Name();
    }
    return "";
  });
  candidates = sheet.WithRole(Role::kCoordinate);
  for (size_t i = 0; i + 1 < candidates.size(); ++i) {
    const size_t x = candidates[i], y = candidates[i + 1];
    if (sheet.channels[x].label.word != "x" || sheet.channels[y].label.word != "y") continue;
    LeaveOutWhere(sheet, [&](size_t c) {
      return c != x && c != y && IsPolarOf(sheet, x, y, c) ? "a polar form of x and y" : "";
    });
  }
  // Of an angle and its copy, the angle stays.
  candidates = sheet.WithRole(Role::kCoordinate);
  std::ranges::stable_partition(candidates, [&](size_t c) {
    return sheet.channels[c].angle || sheet.channels[c].label.NamesAngle();
  });
  for (size_t i = 1; i < candidates.size(); ++i) {
    for (size_t j = 0; j < i && sheet.channels[candidates[i]].role == Role::kCoordinate; ++j) {
      // Changes are compared too: two coordinates that share a large drift are not copies.
      const auto unexplained = [&](size_t lag) {
        return FitSample(sheet, lag,
                         [&](const SheetRun& run, size_t row) {
                           const auto at = [&](size_t c) {
                             return run.values[c][row] - (lag > 0 ? run.values[c][row + lag] : 0);
                           };
                           return std::pair(at(candidates[j]), at(candidates[i]));
                         })
            .unexplained;
      };
      if (unexplained(0) < 0.01 &&
          std::min(unexplained(5), unexplained(sheet.runs[0].times.size() / 37 + 1)) < 0.05) {
        sheet.channels[candidates[i]].LeaveOut("a rescaled copy of " +
                                               sheet.channels[candidates[j]].Name());
      }
    }
  }
}

}  // namespace leastaction
