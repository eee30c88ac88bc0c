#include "core/reading/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/policy.h"
#include "core/reading/find_column.h"
#include "core/reading/label.h"
#include "core/reading/side_by_side.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

template <typename Predicate>
double ShareOfSteps(const Series& values, Predicate holds) {
  double steps = 0;
  double count = 0;
  for (size_t i = 1; i < values.size(); ++i) {
    const double step = values[i] - values[i - 1];
    if (std::isnan(step)) continue;
    ++steps;
    count += holds(step);
  }
  return steps == 0 ? 0 : count / steps;
}

bool CountsRows(const Column& column) {
  return column.type == CellType::kNumber &&
         ShareOfSteps(column.values, [](double step) { return step == 1; }) > 0.95;
}

bool StandsStill(const Column& column) {
  return ShareOfSteps(column.values, [](double step) { return step != 0; }) * column.values.size() <
         2;
}

bool RisesEvenly(const Series& values) {
  const double usual = TypicalStep(values);
  return usual > 0 &&
         ShareOfSteps(values, [&](double s) { return std::abs(s - usual) < 0.01 * usual; }) > 0.95;
}

bool SwingsOften(const Series& values) {
  Series rows(std::min<size_t>(values.size(), 1 << 20));
  std::iota(rows.begin(), rows.end(), 0.0);
  const Samples samples{rows, std::span(values).first(rows.size())};
  return Coherence(samples) > policy::kCoherent && CountSwings(samples) > policy::kManySwings;
}

class LayoutFinder {
 public:
  LayoutFinder(const Table& table, const ColumnOptions& options, FileReport& file)
      : table_(table), options_(options), file_(file), taken_(table.columns.size()) {
    for (const Column& column : table.columns) {
      headers_.push_back(column.header);
      labels_.push_back(ParseLabel(column.header, column.unit));
    }
    TakeRunPrefixes();
    for (const auto* list :
         {&options.coordinates, &options.velocities, &options.angles, &options.inputs}) {
      for (const std::string& column : *list) asked_.push_back(FindColumn(headers_, column));
    }
    for (const auto& force : options.forces) asked_.push_back(FindColumn(headers_, force.column));
    for (const auto& sensor : options.sensors)
      asked_.push_back(FindColumn(headers_, sensor.column));
    for (const std::string& column : options.ignore) asked_.push_back(FindColumn(headers_, column));
  }

  Layout Find() {
    Layout layout{.rows = table_.rows(), .trial = FindTrial()};
    std::vector<size_t> clocks = FindClocks();
    for (size_t c = 0; c < taken_.size(); ++c) {
      if (!IsFree(c)) continue;
      if (table_.columns[c].type == CellType::kLabel)
        Take(c, Role::kLeftOut, "text, not plain numbers");
      if (CountsRows(table_.columns[c]) ||
          (labels_[c].NamesCounter() && ShareOfSteps(table_.columns[c].values, [](double s) {
                                          return s >= 1 && s == std::floor(s);
                                        }) > 0.95)) {
        Take(c, Role::kLeftOut, "a row number");
      }
    }
    layout.groups = GroupIntoRuns(table_, labels_, taken_, clocks);
    if (layout.groups.empty()) {
      std::string message = Quote(table_.source) + " has no column of measurements beside its time";
      for (const ColumnReport& column : file_.columns) {
        if (column.role == Role::kLeftOut)
          message += fmt::format("; column {} is {}", column.number, column.detail);
      }
      throw InputError(message);
    }
    return layout;
  }

 private:
  // In "big: Time (s), big: Position (m)" the prefix names a run, since it has a clock of its own.
  void TakeRunPrefixes() {
    for (const std::string& clock : headers_) {
      const size_t colon = clock.find(": ");
      if (colon == std::string::npos || !ParseLabel(clock.substr(colon + 2)).NamesTime()) continue;
      for (size_t c = 0; c < headers_.size(); ++c) {
        if (!headers_[c].starts_with(clock.substr(0, colon + 2))) continue;
        labels_[c] = ParseLabel(headers_[c].substr(colon + 2));
        labels_[c].run = clock.substr(0, colon);
      }
    }
  }

  bool IsFree(size_t c) const {
    return !taken_[c] && std::ranges::count(asked_, std::optional(c)) == 0;
  }

  void Take(size_t c, Role role, std::string detail) {
    taken_[c] = true;
    file_.columns[c].role = role;
    file_.columns[c].detail = std::move(detail);
  }

  size_t Resolve(const std::string& column, const char* flag) const {
    if (const auto found = FindColumn(headers_, column)) return *found;
    ThrowUnknownColumn(file_, column, flag);
  }

  std::optional<size_t> FindTrial() {
    std::optional<size_t> trial;
    if (!options_.trial.empty()) trial = Resolve(options_.trial, "--trial");
    for (size_t c = 0; c < taken_.size() && !trial; ++c) {
      const auto still = [](double step) { return step == 0; };
      if (IsFree(c) && labels_[c].NamesTrial() &&
          ShareOfSteps(table_.columns[c].values, still) > 0.8) {
        trial = c;
      }
    }
    if (trial) Take(*trial, Role::kTrial, "the trial");
    return trial;
  }

  std::vector<size_t> NamedClocks() const {
    std::vector<size_t> clocks;
    for (size_t c = 0; c < taken_.size(); ++c) {
      const Column& column = table_.columns[c];
      if (!IsFree(c) || column.type == CellType::kLabel) continue;
      const bool runs_on = ShareOfSteps(column.values, [](double s) { return s >= 0; }) > 0.9;
      const bool plainly = IsOneOf(labels_[c].stem, "t time Time");
      if (column.type == CellType::kClock || (labels_[c].NamesTime() && (runs_on || plainly))) {
        clocks.push_back(c);
      }
    }
    return clocks;
  }

  // What never falls through many swings of the next column is their clock, even if it is coarse,
  // or is called x.
  bool IsAbscissa(size_t c) const {
    const Series& x = table_.columns[c].values;
    return c + 1 < taken_.size() && labels_[c].unit.empty() &&
           ShareOfSteps(x, [](double s) { return s >= 0; }) == 1 &&
           ShareOfSteps(x, [](double s) { return s > 0; }) * x.size() > 40 &&
           (labels_[c].stem == "x" || ShareOfSteps(x, [](double s) { return s > 0; }) < 0.97) &&
           SwingsOften(table_.columns[c + 1].values);
  }

  // With no name to go by, the first free column is the clock if it behaves like one, or else
  // a later one that has no name and rises evenly.
  std::optional<size_t> GuessClock() const {
    bool counter = false;
    for (size_t c = 0; c < taken_.size(); ++c) {
      const Column& column = table_.columns[c];
      if (!IsFree(c) || column.type != CellType::kNumber) continue;
      if (!counter && !CountsRows(column) && !labels_[c].NamesCounter() &&
          (labels_[c].stem == "x" || !labels_[c].NamesPosition()) && IsAbscissa(c))
        return c;
      if (ShareOfSteps(column.values, [](double s) { return s == 0; }) > 0.8) continue;
      if (CountsRows(column) || labels_[c].NamesCounter()) {
        counter = true;
        continue;
      }
      const bool rises = ShareOfSteps(column.values, [](double s) { return s > 0; }) > 0.97;
      if (!labels_[c].NamesPosition() && (RisesEvenly(column.values) || (rises && !counter)))
        return c;
      break;
    }
    if (table_.step > 0) return std::nullopt;
    for (size_t c = 0; c < taken_.size(); ++c) {
      const Column& column = table_.columns[c];
      if (IsFree(c) && column.type == CellType::kNumber && labels_[c].word.empty() &&
          !CountsRows(column) && RisesEvenly(column.values))
        return c;
    }
    throw InputError(fmt::format(
        "{} has no time column{}; give --dt SECONDS for the step between rows, or --time COL",
        Quote(table_.source), counter ? ", only one that counts rows" : ""));
  }

  std::vector<size_t> FindClocks() {
    const std::vector<size_t> named = NamedClocks();
    std::optional<size_t> main;
    if (!options_.time.empty()) {
      main = Resolve(options_.time, "--time");
      if (table_.columns[*main].type == CellType::kLabel) {
        throw InputError(
            fmt::format("--time: column {} holds text, not times", Quote(options_.time)));
      }
    } else if (options_.dt == 0 && named.empty()) {
      main = GuessClock();
    } else if (options_.dt == 0) {
      // A column of numbers is finer than a date-time stamp beside it, and a time than a date.
      main = *std::ranges::min_element(named, {}, [&](size_t c) {
        const Column& column = table_.columns[c];
        return std::pair(StandsStill(column), column.type);
      });
    }
    std::vector<size_t> clocks;
    if (main) clocks.push_back(*main);
    for (const size_t c : named) {
      if (c == main) continue;
      if (main && labels_[c].word == labels_[*main].word &&
          table_.columns[c].type == table_.columns[*main].type && !StandsStill(table_.columns[c]) &&
          (!Adjacent(c, clocks) || HasOwnColumn(c))) {
        clocks.push_back(c);
      } else {
        Take(c, Role::kLeftOut, main ? "a second clock" : "a clock, overridden by --dt");
      }
    }
    std::ranges::sort(clocks);
    for (const size_t c : clocks) {
      const bool stamped = table_.columns[c].type == CellType::kClock;
      const std::string& unit = !options_.time_unit.empty() ? options_.time_unit
                                : labels_[c].unit.empty()   ? table_.time_unit
                                                            : labels_[c].unit;
      const bool has_unit = ParseLabel("", unit).dimension == Dimension::kTime;
      Take(c, Role::kTime,
           stamped    ? "the time, as clock stamps"
           : has_unit ? "the time, in " + unit
                      : "the time, taken as seconds");
    }
    return clocks;
  }

  // In "t1, t2, x1, x2" each clock is numbered as its measurement is.
  bool HasOwnColumn(size_t clock) const {
    for (size_t c = 0; c < taken_.size(); ++c) {
      if (!labels_[c].NamesTime() && AreNumberedAlike(labels_[c], labels_[clock])) return true;
    }
    return false;
  }

  static bool Adjacent(size_t c, const std::vector<size_t>& clocks) {
    return std::ranges::any_of(clocks,
                               [&](size_t other) { return other + 1 == c || c + 1 == other; });
  }

  const Table& table_;
  const ColumnOptions& options_;
  FileReport& file_;
  std::vector<bool> taken_;
  std::vector<std::string> headers_;
  std::vector<Label> labels_;
  std::vector<std::optional<size_t>> asked_;  // Columns that a flag gives another role.
};

}  // namespace

Layout FindLayout(const Table& table, const ColumnOptions& options, FileReport& file) {
  return LayoutFinder(table, options, file).Find();
}

}  // namespace leastaction
