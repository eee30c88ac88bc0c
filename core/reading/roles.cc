#include "core/reading/roles.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/angles.h"
#include "core/reading/axes.h"
#include "core/reading/idle.h"
#include "core/reading/joints.h"
#include "core/reading/markers.h"
#include "core/reading/redundant.h"
#include "core/reading/regroup.h"
#include "core/reading/speeds.h"

namespace leastaction {
namespace {

class Assignment {
 public:
  Assignment(Sheet& sheet, const ColumnOptions& options) : sheet_(sheet), options_(options) {}

  void ClaimNamedColumns() {
    for (const std::string& column : options_.coordinates) {
      coordinates_.push_back(Claim(column, "--coordinates", Role::kCoordinate));
    }
    for (const std::string& column : options_.velocities) {
      velocities_.push_back(Claim(column, "--velocities", Role::kVelocity));
    }
    for (const auto& force : options_.forces)
      forces_.push_back(Claim(force.column, "--force", Role::kForce));
    for (const std::string& column : options_.inputs) {
      if (IsConstant(sheet_, Claim(column, "--input", Role::kInput)))
        throw InputError(fmt::format("--input: column {} is constant or empty", Quote(column)));
    }
    for (const std::string& column : options_.ignore)
      sheet_.channels[Claim(column, "--ignore", Role::kLeftOut)].detail = "by --ignore";
    for (const auto& [column, measure] : options_.sensors) {
      Channel& channel = sheet_.channels[sheet_.Find(column, "--sensor")];
      channel.measure = measure;
      // As a header would, so that the axes of one sensor are still joined.
      channel.named |= measure == Measure::kPosition;
    }
    for (const std::string& column : options_.angles)
      sheet_.channels[sheet_.Find(column, "--angles")].angle = true;
    if (coordinates_.empty()) return;
    for (const size_t c : sheet_.WithRole(Role::kCoordinate)) {
      if (std::ranges::count(coordinates_, c) == 0)
        sheet_.channels[c].LeaveOut("not among --coordinates");
    }
  }

  void AttachVelocities() {
    if (velocities_.empty()) return;
    if (coordinates_.empty()) coordinates_ = sheet_.WithRole(Role::kCoordinate);
    if (velocities_.size() != coordinates_.size()) {
      throw InputError(
          fmt::format("--velocities names {} column(s), but there are {} coordinate(s)",
                      velocities_.size(), coordinates_.size()));
    }
    for (size_t i = 0; i < velocities_.size(); ++i) {
      Channel& velocity = sheet_.channels[velocities_[i]];
      const Channel& position = sheet_.channels[coordinates_[i]];
      velocity.owner = coordinates_[i];
      const bool has_unit = velocity.label.dimension == Dimension::kRate;
      sheet_.Scale(velocities_[i], has_unit         ? velocity.label.factor
                                   : position.angle ? position.label.factor
                                                    : 1);
      const Line line = CompareWithRate(sheet_, coordinates_[i], velocities_[i]);
      if (line.unexplained > 0.8 || std::abs(line.slope - 1) > 0.15 + line.unexplained) {
        throw InputError(fmt::format(
            "--velocities: {} is not the rate of {} (their ratio is {:.3g}); check the order, the "
            "units and --dt, or leave the flag out",
            velocity.Name(), position.Name(), line.slope));
      }
    }
  }

  void AttachForces() {
    std::vector<size_t> forced;
    for (size_t i = 0; i < forces_.size(); ++i) {
      const size_t owner = Owner(options_.forces[i].coordinate);
      if (sheet_.channels[owner].role != Role::kCoordinate ||
          std::ranges::count(forced, owner) > 0) {
        throw InputError(fmt::format("--force: {} is not a coordinate, or has a force already",
                                     sheet_.channels[owner].Name()));
      }
      forced.push_back(owner);
      sheet_.channels[forces_[i]].owner = owner;
    }
  }

 private:
  size_t Claim(const std::string& column, const char* flag, Role role) {
    const size_t c = sheet_.Find(column, flag);
    if (std::ranges::count(claimed_, c) > 0) {
      throw InputError(fmt::format("{}: column {} is named twice", flag, Quote(column)));
    }
    claimed_.push_back(c);
    sheet_.channels[c].role = role;
    sheet_.channels[c].named = true;
    return c;
  }

  // The angle of a circle has a name that no column has.
  size_t Owner(const std::string& name) const {
    for (const size_t c : sheet_.WithRole(Role::kCoordinate)) {
      if (sheet_.channels[c].label.stem == name) return c;
    }
    return sheet_.Find(name, "--force");
  }

  Sheet& sheet_;
  const ColumnOptions& options_;
  std::vector<size_t> claimed_, coordinates_, velocities_, forces_;
};

void RequireInEveryRun(const Sheet& sheet) {
  for (size_t c = 0; c < sheet.channels.size(); ++c) {
    for (const SheetRun& run : sheet.runs) {
      if (sheet.channels[c].role == Role::kLeftOut || run.values[c].size() == run.times.size())
        continue;
      throw InputError(fmt::format(
          "{} lacks {}, which another run has; give all runs the same columns, or choose with "
          "--coordinates",
          Quote(run.name), sheet.channels[c].Name()));
    }
  }
}

void CheckCoordinates(const Sheet& sheet, size_t most) {
  const std::vector<size_t> coordinates = sheet.WithRole(Role::kCoordinate);
  if (coordinates.empty())
    throw InputError("no column is left to be a coordinate; check --velocities and --force");
  if (coordinates.size() > most) {
    throw LimitError(
        fmt::format("{} columns look like coordinates, but the limit is {}; choose with "
                    "--coordinates, and any forces with --input",
                    coordinates.size(), most));
  }
  for (const size_t c : coordinates) {
    if (!IsConstant(sheet, c)) continue;
    throw InputError(fmt::format("{}: {} is constant or empty, so there is no motion to fit",
                                 Quote(sheet.report.files[0].name), sheet.channels[c].Name()));
  }
}

}  // namespace

void AssignRoles(Sheet& sheet, const ColumnOptions& options, const Limits& limits) {
  const size_t most = std::min<size_t>(limits.coordinates, kMaxCoordinates);
  Assignment assignment(sheet, options);
  MarkRates(sheet);
  assignment.ClaimNamedColumns();
  ClaimJoints(sheet);
  const bool paired = !options.velocities.empty() || !options.forces.empty();
  LeaveOutByAppearance(sheet);
  LeaveOutIdle(sheet, options.inputs.empty() && options.forces.empty());
  if (!paired) SplitTrials(sheet);
  LeaveOutShort(sheet);
  if (!paired) JoinBodies(sheet);
  RequireInEveryRun(sheet);
  // Comparing all pairs is for a few columns; rates and copies explain only so many more.
  if (sheet.Open().size() > 4 * most) CheckCoordinates(sheet, most);
  if (!paired) MarkSpeed(sheet, options.speed);
  JoinAxes(sheet);
  FillAlternateRows(sheet);
  NormaliseAngles(sheet);
  LeaveOutDerived(sheet);
  if (options.velocities.empty()) JoinMarkers(sheet);
  LeaveOutViews(sheet);
  CheckCoordinates(sheet, most);
  assignment.AttachVelocities();
  assignment.AttachForces();
}

}  // namespace leastaction
