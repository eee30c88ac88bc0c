#include "core/reading/regroup.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/policy.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

// Whether each channel is pulled by another, which it pulls in turn. Nothing if that cannot be
// told.
std::optional<bool> Interact(const std::vector<Samples>& channels) {
  const Sketch sketch({channels}, channels.size());
  if (sketch.windows() < 24) return std::nullopt;
  const auto n = std::ssize(channels);
  const Matrix linear = sketch.Linear();
  Matrix pulls = Matrix::Zero(n, n);
  Series alone;
  for (Index i = 0; i < n; ++i) {
    const Matrix own =
        Joined(linear(Eigen::all, std::vector<Index>{0, 1 + i, 1 + n + i}), sketch.Nonlinear(i, 3));
    const Vector target = sketch.Acceleration(i);
    // A hand at the start would drown a weak spring.
    const Vector kept = WithoutWorst(Regress(own, target, WithoutWorst(Regress(own, target))));
    const Regression free = Regress(own, target, kept);
    alone.push_back(free.unexplained);
    for (Index j = 0; j < n; ++j) {
      if (j == i) continue;
      const Regression pulled = Regress(Joined(own, linear.col(1 + j)), target, kept);
      if (IsBetter(pulled, free, 1)) pulls(i, j) = pulled.coefficients.tail(1)[0];
    }
  }
  if ((pulls.cwiseProduct(pulls.transpose()).rowwise().maxCoeff().array() > 0).all()) return true;
  return Median(std::move(alone)) < policy::kSketchFits ? std::optional(false) : std::nullopt;
}

// By a cubic through the nearest four samples, or a line. NaN outside them and in their gaps.
Series ValuesAt(Samples samples, const Series& times, double shift, bool smooth) {
  Series t, x;
  for (size_t row = 0; row < samples.values.size(); ++row) {
    if (std::isnan(samples.times[row] + samples.values[row])) continue;
    t.push_back(samples.times[row] + shift);
    x.push_back(samples.values[row]);
  }
  const size_t count = smooth ? 4 : 2;
  const double gap = smooth ? 3 * TypicalStep(t) : INFINITY;
  Series values(times.size(), NAN);
  for (size_t row = 0; row < times.size() && t.size() >= count; ++row) {
    // An input has no say in which rows are used, so its ends are held.
    const double at = smooth ? times[row] : std::clamp(times[row], t.front(), t.back());
    if (!(at >= t.front() && at <= t.back())) continue;
    const size_t next = std::max<size_t>(1, std::ranges::lower_bound(t, at) - t.begin());
    if (t[next] - t[next - 1] > gap) continue;
    const size_t first = std::min(next - std::min(next, count / 2), t.size() - count);
    values[row] = 0;
    for (size_t i = first; i < first + count; ++i) {
      double weight = 1;
      for (size_t j = first; j < first + count; ++j)
        weight *= j == i ? 1 : (at - t[j]) / (t[i] - t[j]);
      values[row] += weight * x[i];
    }
  }
  return values;
}

}  // namespace

void SplitTrials(Sheet& sheet) {
  const std::vector<size_t> columns = sheet.Open();
  if (sheet.runs.size() != 1 || columns.size() < 2 || columns.size() > 64) return;
  Channel& first = sheet.channels[columns[0]];
  std::vector<Samples> channels;
  Series lengths;
  for (const size_t c : columns) {
    const Label& label = sheet.channels[c].label;
    if (label.Pattern() != first.label.Pattern() || label.unit != first.label.unit) return;
    channels.push_back(sheet.FullestRun(c));
    lengths.push_back(SpanOf(channels.back()).second);
  }
  // A law holds two uncoupled coordinates as well as it does two runs.
  const bool ragged = Range(lengths) > 0.1 * std::ranges::max(lengths);
  if ((!ragged && columns.size() < 3) || Interact(channels).value_or(!ragged)) return;
  SheetRun whole = std::move(sheet.runs[0]);
  sheet.runs.clear();
  for (const size_t c : columns) {
    SheetRun& run = sheet.runs.emplace_back(
        SheetRun{fmt::format("{}, run {}", whole.name, sheet.runs.size() + 1), whole.times,
                 std::vector<Series>(whole.values.size())});
    run.values[columns[0]] = std::move(whole.values[c]);
    if (c == columns[0]) continue;
    std::ranges::move(std::exchange(sheet.channels[c].places, {}),
                      std::back_inserter(first.places));
    sheet.channels[c].LeaveOut("");
  }
  for (const size_t c : sheet.WithRole(Role::kCoordinate)) {
    if (c != columns[0]) sheet.channels[c].LeaveOut("a rate, by its header");
  }
  for (const size_t c : sheet.WithRole(Role::kInput)) {
    for (SheetRun& run : sheet.runs) run.values[c] = whole.values[c];
  }
  first.label.stem = first.label.Pattern();
  for (const auto& [file, column] : first.places)
    sheet.report.files[file].columns[column].channel = first.label.stem;
  sheet.report.notes.push_back(fmt::format(
      "The {} like columns never interact, so each is a run; --coordinates makes them bodies.",
      columns.size()));
}

void JoinBodies(Sheet& sheet) {
  const std::vector<size_t> columns = sheet.Open();
  const size_t bodies = sheet.runs.size();
  if (bodies != sheet.side_by_side || bodies > kMostSketched || columns.size() != 1) return;
  const Channel channel = sheet.channels[columns[0]];
  if (!channel.label.run.empty() || channel.places.size() != bodies) return;
  SheetRun& first = sheet.runs[0];
  std::vector<Series> values{first.values[columns[0]]};
  for (const SheetRun& run : std::span(sheet.runs).subspan(1))
    values.push_back(ValuesAt({run.times, run.values[columns[0]]}, first.times,
                              run.origin - first.origin, true));
  std::vector<Samples> channels;
  for (const Series& series : values) channels.push_back({first.times, series});
  if (!Interact(channels).value_or(false)) return;
  sheet.channels[columns[0]].places.resize(1);
  for (size_t body = 1; body < bodies; ++body) {
    const auto [file, column] = channel.places[body];
    const std::string& header = sheet.report.files[file].columns[column].header;
    sheet.channels.push_back({.header = header,
                              .label = ParseLabel(header, channel.label.unit),
                              .number = static_cast<int>(column + 1),
                              .places = {{file, column}}});
    first.values.push_back(std::move(values[body]));
  }
  first.name = sheet.report.files[0].name;
  sheet.runs.resize(1);
  sheet.side_by_side = 0;
  sheet.report.notes.push_back(
      fmt::format("The {} columns with a clock each interact, so they are bodies in one run, on "
                  "the first clock.",
                  bodies));
}

void FillAlternateRows(Sheet& sheet) {
  const std::vector<size_t> coordinates = sheet.WithRole(Role::kCoordinate);
  for (SheetRun& run : sheet.runs) {
    const auto fill = [&](size_t c, bool smooth) {
      run.values[c] = ValuesAt({run.times, run.values[c]}, run.times, 0, smooth);
    };
    const auto is_missing = [](double x) { return std::isnan(x); };
    for (const size_t c : sheet.WithRole(Role::kInput)) {
      if (std::ranges::any_of(run.values[c], is_missing)) fill(c, false);
      std::ranges::replace_if(run.values[c], is_missing, 0.0);
    }
    for (const Role role : {Role::kCoordinate, Role::kForce, Role::kVelocity}) {
      for (const size_t c : sheet.WithRole(role)) {
        size_t wanted = 0, missing = 0;
        for (size_t row = 0; row < run.times.size() && !coordinates.empty(); ++row) {
          const bool there = !std::isnan(run.values[coordinates[0]][row]);
          wanted += there;
          missing += there && std::isnan(run.values[c][row]);
        }
        if (2 * missing > wanted) fill(c, true);
      }
    }
  }
}

}  // namespace leastaction
