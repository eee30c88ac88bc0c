#include "core/reading/joints.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/base/text.h"
#include "core/reading/idle.h"

namespace leastaction {
namespace {

using Channels = std::vector<size_t>;

constexpr size_t kFewestJoints = 3;

bool HasAny(const Label& label, std::initializer_list<std::string_view> parts) {
  const std::string pattern = label.Pattern();
  return std::ranges::any_of(parts, [&](auto part) { return pattern.find(part) != pattern.npos; });
}

// What acts on the tool is no joint's own.
bool NamesEffort(const Label& label) {
  return (NamesTorque(label) || label.NamesElectrical() || label.Pattern() == "i" ||
          HasAny(label, {"current"})) &&
         !HasAny(label, {"tcp", "tool", "ext", "wrench", "cart"});
}

bool NamesJoint(const Label& label) {
  return !NamesEffort(label) && !label.NamesRate() && !label.NamesUncertainty() &&
         label.dimension != Dimension::kLength && label.Axis().first == '\0' &&
         !HasAny(label, {"qd", "dq"}) &&
         (label.NamesPosition() || label.NamesAngle() || label.Pattern().ends_with('q') ||
          label.Pattern() == "joint" || label.word == "ang" ||
          HasAny(label, {"position", "angle"}));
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
                      !NamesTorque(label), HasAny(label, {"volt"}), set[0]);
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

bool NamesTorque(const Label& label) {
  return label.NamesForce() || (label.dimension == Dimension::kUnknown &&
                                IsOneOf(label.word, "torq trq eff efforts taus"));
}

void JoinEffortsToAngles(std::vector<Table>& tables) {
  const auto count = [](const Table& table, bool (*names)(const Label&)) {
    return static_cast<size_t>(std::ranges::count_if(
        table.columns, [&](const Column& column) { return names(ParseLabel(column.header)); }));
  };
  const auto has_only = [&](bool (*some)(const Label&), bool (*none)(const Label&)) {
    return std::ranges::find_if(tables, [&](const Table& table) {
      return count(table, some) >= kFewestJoints && count(table, none) == 0;
    });
  };
  const auto angles = has_only(NamesJoint, NamesEffort),
             efforts = has_only(NamesEffort, NamesJoint);
  if (tables.size() != 2 || angles == tables.end() || efforts == tables.end() ||
      angles->rows() != efforts->rows())
    return;
  for (Column& column : efforts->columns) {
    if (NamesEffort(ParseLabel(column.header))) angles->columns.push_back(std::move(column));
  }
  angles->notes.push_back("The efforts in " + Quote(efforts->source) +
                          " are taken to belong to these rows, and are numbered after them.");
  tables.erase(efforts);
}

void ClaimJoints(Sheet& sheet) {
  if (std::ranges::any_of(sheet.channels, [](const Channel& channel) {
        return channel.named && channel.role != Role::kLeftOut;
      }))
    return;
  const std::vector<Channels> angles = Sets(sheet, NamesJoint), efforts = Sets(sheet, NamesEffort);
  for (size_t joints = kMostJoints; joints >= kFewestJoints; --joints) {
    const auto own = std::ranges::find(angles, joints, &Channels::size);
    const auto theirs = std::ranges::find(efforts, joints, &Channels::size);
    if (own == angles.end() || theirs == efforts.end()) continue;
    const Label& effort = sheet.channels[theirs->front()].label;
    const bool slides = (effort.unit == "N" || effort.word == "force") &&
                        !sheet.channels[own->front()].label.NamesAngle();
    if (!slides) Claim(sheet, *own, *theirs);
    return;
  }
}

void PairEffortsByNumber(Recording& recording) {
  const auto number = [](const auto& channel) {
    std::string digits = ParseLabel(channel.header).stem;
    std::erase_if(digits, std::not_fn(IsDigit));
    return digits;
  };
  std::vector<size_t> places;
  for (const Coordinate& coordinate : recording.coordinates) {
    const size_t place =
        std::ranges::find(recording.inputs, number(coordinate), number) - recording.inputs.begin();
    if (place == recording.inputs.size() || std::ranges::count(places, place) > 0) return;
    places.push_back(place);
  }
  const auto reorder = [&](auto& items) {
    auto old = std::move(items);
    items.clear();
    for (const size_t place : places) items.push_back(std::move(old[place]));
  };
  reorder(recording.inputs);
  for (Trajectory& run : recording.trajectories) reorder(run.inputs);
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
