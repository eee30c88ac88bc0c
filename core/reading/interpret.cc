#include "core/reading/interpret.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/policy.h"
#include "core/reading/clean.h"
#include "core/reading/clipping.h"
#include "core/reading/free_motion.h"
#include "core/reading/gather.h"
#include "core/reading/inputs.h"
#include "core/reading/integrate.h"
#include "core/reading/joints.h"
#include "core/reading/overview.h"
#include "core/reading/propose.h"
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
  if (const std::optional<Unit> unit = FindUnit(options.time_unit);
      !options.time_unit.empty() && (!unit || unit->dimension != Dimension::kTime))
    throw InputError(
        fmt::format("--time-unit is {}, but must be one of ns, us, ms, s, min, h and day",
                    Quote(options.time_unit)));
  if (options.inputs.size() > kMaxCoordinates)
    throw LimitError(fmt::format("--input names {} columns, but the limit is {}",
                                 options.inputs.size(), kMaxCoordinates));
  if (options.window && !(options.window->from < options.window->to))
    throw InputError(fmt::format("--window is {}:{}, but must end after it begins",
                                 options.window->from, options.window->to));
  size_t rows = 0;
  for (const Table& table : tables) rows += table.rows();
  if (rows > limits.rows)
    throw LimitError(fmt::format("{} rows, but the limit is {}", rows, limits.rows));
  if (rows < kFewestRows) {
    throw InputError(fmt::format("{} is too short: it has {} row(s), and a fit needs at least {}",
                                 Quote(tables[0].source), rows, kFewestRows));
  }
}

void KeepWindow(Recording& recording, ColumnOptions::Window window) {
  for (size_t run = 0; run < recording.trajectories.size(); ++run) {
    CutOut(recording, run, -INFINITY, std::nextafter(window.from, -INFINITY), "outside --window");
    CutOut(recording, run, std::nextafter(window.to, INFINITY), INFINITY, "outside --window");
  }
}

// Cuts name their runs.
void MakeNamesUnique(Recording& recording) {
  std::map<std::string, int> counts;
  for (Trajectory& run : recording.trajectories) {
    if (const int count = ++counts[run.name]; count > 1) run.name += fmt::format(" ({})", count);
  }
}

// As the sensor of a second body is, where only the first was set going.
size_t DropIdleRuns(Recording& recording) {
  if (recording.trajectories.size() < 2) return 0;
  Series widest(recording.coordinates.size());
  for (const Trajectory& run : recording.trajectories) {
    for (size_t i = 0; i < widest.size(); ++i)
      widest[i] = std::max(widest[i], Range(run.positions[i]));
  }
  return std::erase_if(recording.trajectories, [&](const Trajectory& run) {
    for (size_t i = 0; i < widest.size(); ++i) {
      const double range = Range(run.positions[i]);
      if (!(range < policy::kDeadShare * widest[i]) ||
          range > 2 * policy::kCleanMotion * EstimateNoise(run.times, run.positions[i]))
        return false;
    }
    return true;
  });
}

// A speed that stays level is no rest, and says most about the friction.
bool HoldsASpeed(const Recording& recording, const Trajectory& run) {
  if (recording.coordinates.size() > 1 || recording.coordinates[0].measure != Measure::kRate)
    return false;
  const Series& speeds = run.positions[0];
  return recording.coordinates[0].motor || std::abs(Median(speeds)) > Range(speeds) / 2;
}

void CleanAll(Recording& recording, const std::optional<ColumnOptions::Window>& window,
              const Deadline& deadline) {
  Removed removed;
  for (Trajectory& trajectory : recording.trajectories)
    DropFaultyRows(trajectory, removed, deadline);
  const size_t idle_runs = DropIdleRuns(recording);
  recording.report.overviews = Overviews(recording);
  if (window) KeepWindow(recording, *window);
  if (!window) CutClipped(recording);
  for (Trajectory& trajectory : recording.trajectories) {
    if (!HoldsASpeed(recording, trajectory)) DropRests(trajectory, removed);
  }
  std::ranges::move(removed.cuts, std::back_inserter(recording.report.cuts));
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
  note(idle_runs, "run(s) with no motion");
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
    throw InputError(
        fmt::format("{} is too short: {} row(s) are complete, in motion, within any --window and "
                    "in runs of {} or more, and a fit "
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
  JoinEffortsToAngles(tables);
  Sheet sheet = BuildSheet(std::move(tables), options);
  if (deadline.passed()) throw Interrupted();
  AssignRoles(sheet, options, limits);
  Recording recording = Gather(std::move(sheet));
  recording.open_coordinates =
      options.coordinates.empty() && options.velocities.empty() && options.forces.empty();
  recording.open_window = !options.window;
  MakeNamesUnique(recording);
  CleanAll(recording, options.window, deadline);
  CheckUsable(recording);
  for (Input& input : recording.inputs) input.step = TypicalStep(recording.trajectories[0].times);
  IntegrateSensors(recording);
  // A sketch of a few terms says nothing of an arm.
  if (MayBeAnArm(recording) && recording.coordinates.size() > 2) {
    PairEffortsByNumber(recording);
    return recording;
  }
  if (options.inputs.empty()) {
    if (const auto motor = recording.open_coordinates ? FindMotor(recording, true) : std::nullopt)
      TurnIntoInput(recording, *motor);
    ScreenInputs(recording);
  }
  WeighInputs(recording);
  // A sketch knows nothing of the forces of --force.
  if (options.forces.empty()) ProposeFromSketch(recording);
  return recording;
}

}  // namespace leastaction
