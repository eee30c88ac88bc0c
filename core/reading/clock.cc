#include "core/reading/clock.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/label.h"

namespace leastaction {
namespace {

constexpr size_t kShortestRun = 8;
constexpr size_t kLongestSlip = 4;

std::vector<RowRange> Trials(const Table& table, const Layout& layout) {
  std::vector<RowRange> trials{{0, layout.rows}};
  if (!layout.trial) return trials;
  const Series& ids = table.columns[*layout.trial].values;
  double current = NAN;
  for (size_t row = 0; row < ids.size(); ++row) {
    if (std::isnan(ids[row])) continue;
    if (!std::isnan(current) && ids[row] != current) {
      trials.back().end = row;
      trials.push_back({row, layout.rows});
    }
    current = ids[row];
  }
  return trials;
}

void CarryOverMidnight(Series& seconds) {
  constexpr double kDay = 86400;
  double previous = NAN;
  double days = 0;
  for (double& t : seconds) {
    if (std::isnan(t)) continue;
    days += previous > 0.95 * kDay && previous < kDay && t < 0.05 * kDay && t >= 0;
    previous = t;
    t += days * kDay;
  }
}

// Rounded stamps (0.033, 0.067, 0.100) would act as noise. Where an even grid explains them to
// within their last digit, the grid is the truth.
bool SnapToEvenGrid(std::span<double> times) {
  if (times.size() < 20 || std::isnan(times.front() + times.back())) return false;
  const double step = (times.back() - times.front()) / (times.size() - 1);
  double shortest = INFINITY;
  double longest = 0;
  for (size_t i = 1; i < times.size(); ++i) {
    if (std::isnan(times[i])) return false;
    shortest = std::min(shortest, times[i] - times[i - 1]);
    longest = std::max(longest, times[i] - times[i - 1]);
  }
  const double digit = std::pow(10.0, std::round(std::log10(longest - shortest)));
  if (!(digit > 1e-7 * step) || std::abs(longest - shortest - digit) > 0.01 * digit) return false;
  // One odd step is a lost or repeated row. Rounding makes many.
  const double long_share = (step - shortest) / digit;
  if (std::min(long_share, 1 - long_share) * times.size() < 3.5) return false;
  Series rows(times.size());
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = i;
  const Line line = FitLine(rows, times);
  for (size_t i = 0; i < times.size(); ++i) {
    if (std::abs(times[i] - line.intercept - line.slope * i) > 0.55 * digit) return false;
  }
  for (size_t i = 0; i < times.size(); ++i) times[i] = line.intercept + line.slope * i;
  return true;
}

// A row that is out of order, between rows that are in order. Many of them are a fault of the file.
size_t DropStrays(Series& t) {
  std::vector<size_t> strays;
  for (size_t row = 1; row < t.size(); ++row) {
    if (!(t[row] < t[row - 1])) continue;
    const bool last = row + 1 == t.size();
    if (row == 1 || (t[row - 2] < t[row] && !last && t[row + 1] < t[row - 1])) {
      strays.push_back(row - 1);
    } else if (last || t[row + 1] > t[row - 1]) {
      strays.push_back(row);
    } else if (const size_t on = row + kLongestSlip; on < t.size() && t[on] > t[row - 1]) {
      // A clock that was set back by a few steps.
      for (size_t late = row; t[late] <= t[row - 1]; ++late) strays.push_back(late);
    }
  }
  if (strays.size() > 2 + t.size() / 100) return 0;
  for (const size_t row : strays) t[row] = NAN;
  return strays.size();
}

// The usual step of a clock that counts in whole numbers, as a microcontroller's does, or zero.
double WholeStep(const Series& times) {
  Series steps;
  for (size_t row = 1; row < std::min<size_t>(times.size(), 1000); ++row) {
    if (std::isnan(times[row - 1] + times[row])) continue;
    if (times[row] != std::floor(times[row])) return 0;
    steps.push_back(times[row] - times[row - 1]);
  }
  return steps.empty() ? 0 : Median(steps);
}

// The seconds in one unit of a clock that is a plain number. Names the unit if it is a guess.
double SecondsPerUnit(const Table& table, const Column& column, const std::string& given,
                      Timeline& timeline, std::vector<std::string>& notes) {
  const Series& times = timeline.seconds;
  if (column.type != CellType::kNumber) return 1;
  const Label label =
      ParseLabel(given.empty() ? column.header : "", !given.empty()        ? given
                                                     : column.unit.empty() ? table.time_unit
                                                                           : column.unit);
  if (!label.unit.empty()) return label.dimension == Dimension::kTime ? label.factor : 1;
  const double first =
      Median({times.begin(), times.begin() + std::min<ptrdiff_t>(std::ssize(times), 9)});
  const auto note = [&](const std::string& unit) {
    timeline.guessed_unit = unit;
    notes.push_back(fmt::format(
        "{}: By their size, the times are not seconds but {}; --time-unit overrides that.",
        Quote(table.source), unit));
  };
  for (const auto& [unit, seconds] : {std::pair("milli", 1e-3), {"micro", 1e-6}, {"nano", 1e-9}}) {
    if (!(first * seconds >= 1e9 && first * seconds <= 4e9)) continue;
    note(fmt::format("{}seconds since 1970", unit));
    return seconds;
  }
  // Steps of 64 are as likely microseconds as milliseconds, so the user must say.
  if (const double step = WholeStep(times); step > 1) {
    notes.push_back(
        fmt::format("{}: The clock has no unit, so rows are taken to be {:g} seconds apart. If it "
                    "counts milli- "
                    "or microseconds, give --time-unit ms or us.",
                    Quote(table.source), step));
  }
  // From 1858 to 2132. A count of ticks may pass through these too, but has no fractions.
  if (!(first > 2.4e6 && first < 2.5e6) || first == std::floor(first)) return 1;
  note("Julian days");
  return 86400;
}

void SplitAtRestarts(const Table& table, RowRange trial, Timeline& timeline) {
  const Series& t = timeline.seconds;
  size_t begin = trial.begin;
  double start = NAN;
  double previous = NAN;
  for (size_t row = trial.begin; row < trial.end; ++row) {
    if (std::isnan(t[row])) continue;
    if (t[row] < previous) {
      const bool restart = t[row] <= start + 0.25 * (previous - start) &&
                           row >= begin + kShortestRun && row + kShortestRun <= trial.end;
      if (!restart) {
        throw InputError(
            fmt::format("{}: time runs backwards, from {} to {}; sort the rows, or name the runs "
                        "with --trial COL",
                        table.Place(row), previous, t[row]));
      }
      timeline.runs.push_back({begin, row});
      begin = row;
      start = NAN;
    }
    if (std::isnan(start)) start = t[row];
    previous = t[row];
  }
  timeline.runs.push_back({begin, trial.end});
}

// A clock that ticks more slowly than the rows come gives several of them one stamp. They are
// spread along lines through the means of stretches of ticks.
bool SpreadOverTicks(std::span<double> times) {
  constexpr size_t kTicksInStretch = 12;
  while (!times.empty() && std::isnan(times.back())) times = times.first(times.size() - 1);
  std::vector<size_t> ticks;
  for (size_t row = 0; row < times.size(); ++row) {
    if (std::isnan(times[row])) return false;
    if (row == 0 || times[row] != times[row - 1]) ticks.push_back(row);
  }
  if (ticks.size() < 2 * kTicksInStretch || 10 * ticks.size() > 9 * times.size()) return false;
  Series rows, means;
  for (size_t k = 0; k + kTicksInStretch < ticks.size(); k += kTicksInStretch) {
    const size_t begin = ticks[k], end = ticks[k + kTicksInStretch];
    rows.push_back((begin + end - 1) / 2.0);
    means.push_back(Mean(times.subspan(begin, end - begin)));
  }
  if (rows.size() < 2) return false;
  for (size_t row = 0, k = 0; row < times.size(); ++row) {
    k += k + 2 < rows.size() && row > rows[k + 1];
    times[row] = std::lerp(means[k], means[k + 1], (row - rows[k]) / (rows[k + 1] - rows[k]));
  }
  const double start = times[0];
  for (double& t : times) t -= start;
  return true;
}

size_t DropRepeats(const Table& table, RowRange run, Series& t) {
  size_t repeats = 0;
  size_t first = 0;
  double previous = NAN;
  for (size_t row = run.begin; row < run.end; ++row) {
    if (t[row] == previous) {
      if (repeats++ == 0) first = row;
      t[row] = NAN;
    }
    if (!std::isnan(t[row])) previous = t[row];
  }
  if (repeats > 2 && repeats * 10 > run.end - run.begin) {
    throw InputError(fmt::format(
        "{}: the time stands still here and on {} more rows; if the rows are evenly spaced, give "
        "--dt SECONDS",
        table.Place(first), repeats - 1));
  }
  return repeats;
}

}  // namespace

Timeline ReadClock(Table& table, const Layout& layout, std::optional<size_t> clock,
                   const ColumnOptions& options, std::vector<std::string>& notes) {
  Timeline timeline;
  if (!clock) {
    const double dt = options.dt > 0 ? options.dt : table.step;
    if (options.dt == 0)
      notes.push_back(fmt::format("{}: The lines above the data give a step of {:g} s.",
                                  Quote(table.source), dt));
    timeline.runs = Trials(table, layout);
    if (table.lines.size() > timeline.runs.size()) {
      notes.push_back(
          fmt::format("{}: Lines without data before this one were not counted as steps of --dt.",
                      table.Place(table.lines[1].row)));
    }
    for (const RowRange run : timeline.runs) {
      for (size_t row = run.begin; row < run.end; ++row)
        timeline.seconds.push_back((row - run.begin) * dt);
    }
    return timeline;
  }
  Column& column = table.columns[*clock];
  timeline.seconds = layout.groups.size() == 1 ? std::move(column.values) : column.values;
  if (column.type == CellType::kClock) CarryOverMidnight(timeline.seconds);
  const size_t strays = DropStrays(timeline.seconds);
  for (const RowRange trial : Trials(table, layout)) SplitAtRestarts(table, trial, timeline);

  const double factor = SecondsPerUnit(table, column, options.time_unit, timeline, notes);
  size_t repeats = 0;
  bool snapped = false, spread = false;
  for (const RowRange run : timeline.runs) {
    const auto times = std::span(timeline.seconds).subspan(run.begin, run.end - run.begin);
    const auto first = std::ranges::find_if(times, [](double t) { return !std::isnan(t); });
    const double start = first == times.end() ? 0 : *first;
    timeline.origin = start * factor;
    for (double& t : times) t -= start;
    snapped |= SnapToEvenGrid(times);
    spread |= SpreadOverTicks(times);
    repeats += DropRepeats(table, run, timeline.seconds);
    for (double& t : times) t *= factor;
  }
  const std::string source = Quote(table.source);
  if (snapped)
    notes.push_back(source + ": The times are rounded values of an even step, which was restored.");
  if (spread)
    notes.push_back(source +
                    ": Rows that share a time were spread evenly between the ticks of the clock.");
  if (strays > 0)
    notes.push_back(fmt::format("{}: Left out {} row(s) that are out of order.", source, strays));
  if (repeats > 0)
    notes.push_back(fmt::format("{}: Left out {} row(s) that repeat a time.", source, repeats));
  return timeline;
}

}  // namespace leastaction
