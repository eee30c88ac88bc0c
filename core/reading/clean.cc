#include "core/reading/clean.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/error.h"
#include "core/policy.h"

namespace leastaction {
namespace {

constexpr size_t kStencil = 5;
constexpr size_t kLongestGlitch = 5;

// The fourth divided difference over `rows`, scaled so that white noise keeps its size.
double Roughness(std::span<const double> t, std::span<const double> x, const size_t* rows) {
  const double unit = 1 / (t[rows[kStencil - 1]] - t[rows[0]]);
  double sum = 0;
  double norm = 0;
  for (size_t i = 0; i < kStencil; ++i) {
    double product = 1;
    for (size_t j = 0; j < kStencil; ++j) {
      if (j != i) product *= (t[rows[i]] - t[rows[j]]) * unit;
    }
    const double weight = 1 / product;
    sum += weight * (x[rows[i]] - x[rows[0]]);
    norm += weight * weight;
  }
  return std::abs(sum) / std::sqrt(norm);
}

double RoughnessAt(std::span<const double> t, std::span<const double> x, size_t first) {
  // On even steps, the usual case, the weights are known.
  const double* at = &t[first];
  const double step = at[1] - at[0];
  if (std::abs(at[2] - at[1] - step) + std::abs(at[3] - at[2] - step) +
          std::abs(at[4] - at[3] - step) <
      1e-10 * step) {
    const auto rise = [&](size_t i) { return x[first + i] - x[first]; };
    return std::abs(rise(4) - 4 * (rise(1) + rise(3)) + 6 * rise(2)) * (1 / std::sqrt(70.0));
  }
  const std::array<size_t, kStencil> rows{first, first + 1, first + 2, first + 3, first + 4};
  return Roughness(t, x, rows.data());
}

// The greatest roughness near rows [begin, end) once they are taken out.
double RoughnessWithout(const Series& t, const Series& x, size_t begin, size_t end) {
  std::vector<size_t> rows;
  for (size_t i = begin - std::min(begin, kStencil); i < std::min(t.size(), end + kStencil); ++i) {
    if (i < begin || i >= end) rows.push_back(i);
  }
  double worst = rows.size() < kStencil ? INFINITY : 0;
  for (size_t i = 0; i + kStencil <= rows.size(); ++i)
    worst = std::max(worst, Roughness(t, x, &rows[i]));
  return worst;
}

double LocalRoughness(const Series& t, const Series& x, size_t row) {
  Series near;
  for (size_t i = row - std::min<size_t>(row, 24); i < row + 28 && i + kStencil <= t.size(); ++i) {
    near.push_back(RoughnessAt(t, x, i));
  }
  return Median(near) / 0.6745;
}

// A glitch is a few rows without which the signal is as smooth as around them. A sharp feature of
// the motion itself stays rough when rows are taken out.
void MarkGlitches(const Series& t, const Series& x, std::vector<bool>& drop,
                  const Deadline& deadline) {
  const double floor = std::max(EstimateNoise(t, x), 2e-4 * StandardDeviation(x));
  for (size_t first = 0; first + kStencil <= t.size(); ++first) {
    if (first % 65536 == 65535 && deadline.passed()) throw Interrupted();
    if (!(RoughnessAt(t, x, first) > 6 * floor)) continue;
    double peak = 0;
    for (size_t i = first; i < first + kStencil && i + kStencil <= t.size(); ++i) {
      peak = std::max(peak, RoughnessAt(t, x, i));
    }
    const double usual = std::max(floor, LocalRoughness(t, x, first));
    if (peak < 6 * usual) {
      first += kStencil - 1;
      continue;
    }
    for (size_t length = 1; length <= kLongestGlitch; ++length) {
      std::pair<double, size_t> best(INFINITY, 0);
      for (size_t begin = first; begin < first + kStencil && begin + length <= t.size(); ++begin) {
        best = std::min(best, {RoughnessWithout(t, x, begin, begin + length), begin});
      }
      if (best.first > std::min(peak / 2.5, std::max(4 * usual, peak / 30))) continue;
      std::fill_n(drop.begin() + static_cast<ptrdiff_t>(best.second), length, true);
      first = best.second + length - 1;
      break;
    }
  }
}

size_t DropIncomplete(Trajectory& trajectory) {
  std::vector<bool> drop(trajectory.times.size());
  const auto mark = [&](const Series& series) {
    for (size_t row = 0; row < series.size(); ++row) {
      if (!std::isfinite(series[row])) drop[row] = true;
    }
  };
  std::ranges::for_each(trajectory.positions, mark);
  // Rows past the end of a run that stands beside a longer one are no loss.
  size_t padding = 0;
  while (padding < drop.size() && drop[drop.size() - 1 - padding]) ++padding;
  mark(trajectory.times);
  std::ranges::for_each(trajectory.velocities, mark);
  std::ranges::for_each(trajectory.forces, mark);
  return DropRows(trajectory, drop) - padding;
}

// The rows at one end during which nothing moves. A turning point also looks still for a while, but
// then leaves along a parabola: four times the distance in twice the time.
size_t CountStill(const Trajectory& trajectory, const Series& tolerances, bool from_end) {
  const size_t rows = trajectory.times.size();
  const auto rows_within = [&](double multiple) {
    size_t count = rows;
    for (size_t c = 0; c < tolerances.size(); ++c) {
      const auto at = [&](size_t i) {
        return trajectory.positions[c][from_end ? rows - 1 - i : i];
      };
      const double level = Median({at(0), at(1), at(2), at(3), at(4), at(5), at(6)});
      size_t i = 0;
      while (i < count && std::abs(at(i) - level) <= multiple * tolerances[c]) ++i;
      count = i;
    }
    return count;
  };
  const size_t still = rows_within(1);
  const size_t leaving = rows_within(4) - still;
  // The end of a decay has no sharp edge, so there a long stillness is enough.
  const bool long_tail = from_end && still > rows / 10 && still + leaving < rows;
  return still >= 8 && still < rows && (still > 3 * leaving || long_tail) ? still : 0;
}

// In strong noise, a swing that is still of use can lie within the tolerance. Means of neighbouring
// rows show it. Returns how many of the last `still` rows are free of it.
size_t CountQuiet(const Series& x, double tolerance, size_t still) {
  constexpr size_t kRows = 9;
  const double bound = std::max(tolerance / std::sqrt(kRows), policy::kDeadShare * Range(x) / 4);
  if (bound >= tolerance) return still;
  const std::span<const double> tail = std::span(x).last(still);
  const double level = Mean(tail);
  for (size_t quiet = 0; quiet + kRows <= still; ++quiet) {
    if (std::abs(Mean(tail.subspan(still - quiet - kRows, kRows)) - level) > bound) return quiet;
  }
  return still;
}

// Marks the rests between a stop and the next push, by the same test, and returns their rows.
size_t MarkPauses(const Trajectory& trajectory, const Series& tolerances, size_t begin, size_t end,
                  std::vector<bool>& drop) {
  const auto end_of_stay = [&](size_t first, size_t row, double multiple) {
    for (; row < end; ++row) {
      for (size_t c = 0; c < tolerances.size(); ++c) {
        if (std::abs(trajectory.positions[c][row] - trajectory.positions[c][first]) >
            multiple * tolerances[c])
          return row;
      }
    }
    return end;
  };
  size_t marked = 0;
  for (size_t first = begin; first < end;) {
    const size_t last = end_of_stay(first, first + 1, 1.5);
    const size_t still = last - first;
    if (still >= std::max<size_t>(20, (end - begin) / 50) && last < end &&
        still > 8 * (end_of_stay(first, last, 6) - last)) {
      std::fill_n(drop.begin() + static_cast<ptrdiff_t>(first), still, true);
      marked += still;
    }
    first = last;
  }
  return marked;
}

}  // namespace

size_t DropRows(Trajectory& trajectory, const std::vector<bool>& drop) {
  const size_t count = std::count(drop.begin(), drop.end(), true);
  trajectory.ForEachSeries([&](Series& series) {
    size_t row = 0;
    if (count > 0) std::erase_if(series, [&](double) { return drop[row++]; });
  });
  return count;
}

double EstimateNoise(std::span<const double> times, std::span<const double> values) {
  Series roughness;
  for (size_t i = 0; i + kStencil <= times.size(); i += times.size() / 2000 + 1) {
    roughness.push_back(RoughnessAt(times, values, i));
  }
  // An upper quantile still sees an encoder whose count seldom changes.
  return Quantile(roughness, 0.8) / 1.2816;
}

void DropFaultyRows(Trajectory& trajectory, Removed& removed, const Deadline& deadline) {
  removed.incomplete += DropIncomplete(trajectory);
  if (trajectory.times.size() < 20) return;
  std::vector<bool> drop(trajectory.times.size());
  for (const Series& x : trajectory.positions) MarkGlitches(trajectory.times, x, drop, deadline);
  removed.glitches += DropRows(trajectory, drop);
}

void DropRests(Trajectory& trajectory, Removed& removed) {
  if (trajectory.times.size() < 20) return;

  Series tolerances;
  for (const Series& x : trajectory.positions) {
    const double range = Range(x);
    tolerances.push_back(
        std::clamp(5 * EstimateNoise(trajectory.times, x), 5e-4 * range, 0.1 * range));
  }
  const size_t held = CountStill(trajectory, tolerances, false);
  size_t resting = CountStill(trajectory, tolerances, true);
  for (size_t c = 0; c < tolerances.size(); ++c)
    resting = CountQuiet(trajectory.positions[c], tolerances[c], resting);
  if (held + resting >= trajectory.times.size()) return;
  std::vector<bool> drop(trajectory.times.size());
  std::fill_n(drop.begin(), held, true);
  std::fill_n(drop.rbegin(), resting, true);
  removed.paused += MarkPauses(trajectory, tolerances, held, drop.size() - resting, drop);
  for (size_t row = 0; row < drop.size(); ++row) {
    if (!drop[row]) continue;
    if (row == 0 || !drop[row - 1])
      removed.cuts.push_back({trajectory.name, trajectory.times[row], 0, "still"});
    removed.cuts.back().to = trajectory.times[row];
  }
  DropRows(trajectory, drop);
  removed.held += held;
  removed.resting += resting;
}

}  // namespace leastaction
