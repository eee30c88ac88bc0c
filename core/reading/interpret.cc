#include "core/reading/interpret.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/clean.h"
#include "core/reading/identifier.h"
#include "core/reading/roles.h"

namespace leastaction {
namespace {

constexpr size_t kFewestRowsInRun = 12;
constexpr size_t kFewestRows = 30;

void CheckArguments(const std::vector<Table>& tables, const ColumnOptions& options,
                    const Limits& limits) {
  if (tables.empty()) throw InputError("there is no file to read");
  if (!std::isfinite(options.dt) || options.dt < 0) {
    throw InputError(
        fmt::format("--dt is {}, but must be a positive number of seconds", options.dt));
  }
  if (options.dt > 0 && !options.time.empty()) throw InputError("give --time or --dt, not both");
  size_t rows = 0;
  for (const Table& table : tables) rows += table.rows();
  if (rows > limits.rows)
    throw LimitError(fmt::format("{} rows, but the limit is {}", rows, limits.rows));
  if (rows < kFewestRows) {
    throw InputError(fmt::format("{} is too short: it has {} row(s), and a fit needs at least {}",
                                 Quote(tables[0].source), rows, kFewestRows));
  }
}

std::vector<Coordinate> DescribeCoordinates(const Sheet& sheet) {
  std::vector<Coordinate> coordinates;
  const std::vector<size_t> channels = sheet.WithRole(Role::kCoordinate);
  for (const size_t c : channels) {
    const Channel& channel = sheet.channels[c];
    std::string stem = Identifier(channel.label.stem);
    if (stem.empty())
      stem = channels.size() == 1 ? "q" : fmt::format("q{}", coordinates.size() + 1);
    std::string name = stem;
    for (int copy = 2; std::ranges::count(coordinates, name, &Coordinate::name) > 0; ++copy) {
      name = fmt::format("{}{}{}", stem, stem == "u" ? "" : "_", copy);
    }
    coordinates.push_back(
        {name, channel.header, channel.angle ? "rad" : channel.label.unit, channel.angle});
  }
  return coordinates;
}

// Moves the channel's values to the trajectories, and its story to the report.
void Distribute(Sheet& sheet, size_t c, Recording& recording) {
  const Channel& channel = sheet.channels[c];
  const std::vector<size_t> owners = sheet.WithRole(Role::kCoordinate);
  const size_t i =
      std::ranges::find(owners, channel.role == Role::kCoordinate ? c : channel.owner) -
      owners.begin();
  const bool used = channel.role != Role::kLeftOut;
  for (const auto& [file, column] : channel.places) {
    ColumnReport& report = recording.report.files[file].columns[column];
    report.role = channel.role;
    report.detail = channel.detail;
    if (used) report.coordinate = recording.coordinates[i].name;
  }
  if (!used) return;
  if (!channel.clash.empty()) throw InputError(channel.clash);
  if (channel.role == Role::kForce) {
    recording.coordinates[i].force = channel.header.empty() ? channel.Name() : channel.header;
  }
  for (size_t r = 0; r < sheet.runs.size(); ++r) {
    Trajectory& run = recording.trajectories[r];
    auto& group = channel.role == Role::kCoordinate ? run.positions
                  : channel.role == Role::kVelocity ? run.velocities
                                                    : run.forces;
    group[i] = std::move(sheet.runs[r].values[c]);
  }
}

void CleanAll(Recording& recording, const Deadline& deadline) {
  Removed removed;
  for (Trajectory& trajectory : recording.trajectories) Clean(trajectory, removed, deadline);
  const size_t short_runs = std::erase_if(recording.trajectories, [](const Trajectory& run) {
    return run.times.size() < kFewestRowsInRun;
  });
  const auto note = [&](size_t count, const char* what) {
    if (count > 0) recording.report.notes.push_back(fmt::format("Left out {} {}.", count, what));
  };
  note(removed.incomplete, "row(s) with an empty cell");
  note(removed.glitches, "row(s) with a glitch");
  note(removed.held, "row(s) of a held start");
  note(removed.paused, "row(s) at rest between two motions");
  note(removed.resting, "row(s) of a motionless tail");
  note(short_runs, "run(s) too short to use");
}

void CheckUsable(const Recording& recording) {
  const std::string source = Quote(recording.report.files[0].name);
  size_t rows = 0;
  Series ranges(recording.coordinates.size());
  for (const Trajectory& run : recording.trajectories) {
    rows += run.times.size();
    for (size_t i = 0; i < ranges.size(); ++i)
      ranges[i] = std::max(ranges[i], Range(run.positions[i]));
    const double step = TypicalStep(run.times);
    const bool rising =
        std::ranges::adjacent_find(run.times, std::greater_equal<>()) == run.times.end();
    if (!(step > 1e-20 && run.times.back() < 1e20 && rising)) {
      throw InputError(fmt::format("{}: times must lie between 1e-20 and 1e20 s; rescale them",
                                   Quote(run.name)));
    }
  }
  if (rows < kFewestRows) {
    throw InputError(fmt::format(
        "{} is too short: {} row(s) are complete, in motion and in runs of {} or more, and a fit "
        "needs at least {}",
        source, rows, kFewestRowsInRun, kFewestRows));
  }
  for (size_t i = 0; i < ranges.size(); ++i) {
    const std::string& name = recording.coordinates[i].name;
    if (ranges[i] == 0)
      throw InputError(fmt::format("{}: {} is constant but for glitches", source, name));
    if (!(ranges[i] > 1e-20 && ranges[i] < 1e20)) {
      throw InputError(fmt::format("{}: {} spans {:g}, outside 1e-20 to 1e20; rescale it", source,
                                   name, ranges[i]));
    }
  }
}

}  // namespace

Recording Interpret(std::vector<Table> tables, const ColumnOptions& options, const Limits& limits,
                    const Deadline& deadline) {
  CheckArguments(tables, options, limits);
  Sheet sheet = BuildSheet(std::move(tables), options);
  if (deadline.passed()) throw Interrupted();
  AssignRoles(sheet, options, limits);
  Recording recording{.coordinates = DescribeCoordinates(sheet), .report = std::move(sheet.report)};
  const std::vector<Series> unfilled(recording.coordinates.size());
  for (SheetRun& run : sheet.runs) {
    recording.trajectories.push_back(
        {run.name, std::move(run.times), unfilled, unfilled, unfilled});
  }
  for (size_t c = 0; c < sheet.channels.size(); ++c) Distribute(sheet, c, recording);
  sheet = {};
  CleanAll(recording, deadline);
  CheckUsable(recording);
  return recording;
}

}  // namespace leastaction
