#include "core/reading/joints.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/reading/idle.h"

namespace leastaction {
namespace {

using Channels = std::vector<size_t>;

constexpr size_t kFewestJoints = 3;

bool HasAny(const Label& label, std::initializer_list<std::string_view> parts) {
  const std::string pattern = label.Pattern();
  return std::ranges::any_of(parts, [&](auto part) { return pattern.find(part) != pattern.npos; });
}

bool NamesEffort(const Label& label) { return label.NamesForce() || label.NamesElectrical(); }

bool NamesJoint(const Label& label) {
  return !NamesEffort(label) && !label.NamesRate() && !label.NamesUncertainty() &&
         label.dimension != Dimension::kLength && label.Axis().first == '\0' &&
         !HasAny(label, {"qd", "dq"}) &&
         (label.NamesPosition() || label.NamesAngle() || label.Pattern().ends_with('q') ||
          label.Pattern() == "joint");
}

// Channels that differ only in their numbers; or all of them, where joints go by names. Measured
// ones come before a controller's wishes, and torques before currents.
std::vector<Channels> Sets(const Sheet& sheet, bool (*wanted)(const Label&)) {
  std::map<std::string, Channels> numbered;
  Channels all;
  for (const size_t c : sheet.WithRole(Role::kCoordinate)) {
    if (!wanted(sheet.channels[c].label) || !sheet.InEveryRun(c)) continue;
    numbered[sheet.channels[c].label.Pattern()].push_back(c);
    all.push_back(c);
  }
  std::vector<Channels> sets;
  for (const auto& [pattern, set] : numbered) sets.push_back(set);
  std::ranges::stable_sort(sets, {}, [&](const Channels& set) {
    const Label& label = sheet.channels[set[0]].label;
    return std::tuple(HasAny(label, {"target", "des", "ref", "cmd", "command", "setpoint"}),
                      !label.NamesForce(), HasAny(label, {"volt"}), set[0]);
  });
  sets.push_back(all);
  std::erase_if(sets, [&](const Channels& set) {
    return set.size() < kFewestJoints || set.size() > kMostJoints ||
           std::ranges::all_of(set, [&](size_t c) { return IsConstant(sheet, c); });
  });
  return sets;
}

void Claim(Sheet& sheet, const Channels& angles, const Channels& efforts) {
  // No joint turns more than twice to a side.
  const bool degrees = std::ranges::any_of(
      angles, [&](size_t c) { return ReachOf(sheet, c) > 8 * std::numbers::pi; });
  for (const size_t c : sheet.WithRole(Role::kCoordinate))
    sheet.channels[c].LeaveOut("no angle or effort of a joint");
  for (size_t j = 0; j < angles.size(); ++j) {
    Channel &angle = sheet.channels[angles[j]], &effort = sheet.channels[efforts[j]];
    if (IsConstant(sheet, angles[j])) {
      angle.detail = effort.detail = "of a joint that does not move";
      continue;
    }
    angle.role = Role::kCoordinate;
    effort.role = Role::kInput;
    angle.named = effort.named = angle.angle = true;
    angle.detail = effort.detail = "";
    if (degrees && angle.label.unit.empty()) angle.label = ParseLabel(angle.header, "deg");
  }
}

}  // namespace

void ClaimJoints(Sheet& sheet) {
  if (std::ranges::any_of(sheet.channels, [](const Channel& channel) {
        return channel.named && channel.role != Role::kLeftOut;
      }))
    return;
  for (const Channels& angles : Sets(sheet, NamesJoint)) {
    for (const Channels& efforts : Sets(sheet, NamesEffort)) {
      if (angles.size() == efforts.size()) return Claim(sheet, angles, efforts);
    }
  }
}

bool MayBeAnArm(const Recording& recording) {
  const size_t n = recording.coordinates.size();
  const size_t forced = std::ranges::count_if(recording.coordinates,
                                              [](const Coordinate& c) { return !c.force.empty(); });
  return n >= 2 && n <= kMostJoints && std::max(forced, recording.inputs.size()) == n &&
         std::min(forced, recording.inputs.size()) == 0 &&
         std::ranges::all_of(recording.coordinates, [](const Coordinate& c) {
           return c.measure == Measure::kPosition && !c.derived && (c.angle || c.unit.empty());
         });
}

}  // namespace leastaction
