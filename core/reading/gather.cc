#include "core/reading/gather.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/expression/algebra.h"
#include "core/reading/identifier.h"

namespace leastaction {
namespace {

class Gatherer {
 public:
  explicit Gatherer(Sheet& sheet)
      : sheet_(sheet),
        owners_(sheet.WithRole(Role::kCoordinate)),
        inputs_(sheet.WithRole(Role::kInput)) {}

  Recording Run() {
    recording_.report = std::move(sheet_.report);
    if (sheet_.side_by_side > 0)
      recording_.report.notes.push_back(
          fmt::format("Read {} runs that stand side by side.", sheet_.side_by_side));
    for (const size_t c : owners_) AddCoordinate(sheet_.channels[c]);
    for (const size_t c : inputs_) AddInput(c);
    const std::vector<Series> unfilled(owners_.size());
    for (SheetRun& run : sheet_.runs)
      recording_.trajectories.push_back({run.name, std::move(run.times), unfilled, unfilled,
                                         unfilled, std::vector<Series>(inputs_.size())});
    for (size_t c = 0; c < sheet_.channels.size(); ++c) Distribute(c);
    for (const size_t c : owners_) {
      for (size_t k = 0; k < sheet_.channels[c].views.size(); ++k)
        recording_.sensors.push_back({sheet_.channels[c].views[k].header, ViewOf(c, k)});
    }
    return std::move(recording_);
  }

 private:
  // In forces and sensors, t is the time.
  std::string FreeName(const std::string& stem) {
    std::string name = stem;
    for (int copy = 2; std::ranges::count(names_, name) > 0; ++copy)
      name = fmt::format("{}{}{}", stem, stem == "u" ? "" : "_", copy);
    return names_.emplace_back(name);
  }

  void AddCoordinate(const Channel& channel) {
    std::string stem = Identifier(channel.label.stem);
    if (stem.empty())
      stem = owners_.size() == 1 ? "q" : fmt::format("q{}", recording_.coordinates.size() + 1);
    recording_.coordinates.push_back(
        {FreeName(stem), channel.header, channel.angle ? "rad" : channel.label.unit, channel.angle,
         "", channel.measure, !channel.views.empty(), channel.doubt, channel.motor});
  }

  void AddInput(size_t c) {
    const Channel& channel = sheet_.channels[c];
    // Names that begin with u_ are those of --force.
    std::string stem =
        Identifier(channel.label.stem.starts_with("u_") ? "u" + channel.label.stem.substr(2)
                                                        : channel.label.stem);
    const bool physical = channel.label.dimension == Dimension::kForce;
    const bool rescaled = physical && channel.label.factor != 1;
    if (rescaled) sheet_.Scale(c, channel.label.factor);
    recording_.inputs.push_back({FreeName(stem.empty() ? "u" : stem),
                                 channel.header.empty() ? channel.Name() : channel.header,
                                 rescaled ? channel.label.unit.substr(1) : channel.label.unit,
                                 physical});
  }

  int PlaceOf(size_t c) const {
    return static_cast<int>(std::ranges::find(owners_, c) - owners_.begin());
  }

  Expr ViewOf(size_t c, size_t k) const {
    const Channel& channel = sheet_.channels[c];
    const Expr own = Substitute(channel.views[k].expression, [&](Variable x) {
      return Expr(Variable{x.quantity, PlaceOf(c)});
    });
    const bool hung = channel.pivot && std::ranges::count(owners_, channel.pivot->first) > 0;
    return hung ? own + ViewOf(channel.pivot->first, k) : own;
  }

  void Distribute(size_t c) {
    const Channel& channel = sheet_.channels[c];
    const bool used = channel.role != Role::kLeftOut, input = channel.role == Role::kInput;
    const size_t i = input ? std::ranges::find(inputs_, c) - inputs_.begin()
                           : PlaceOf(channel.role == Role::kCoordinate ? c : channel.owner);
    for (const auto& [file, column] : channel.places) {
      ColumnReport& report = recording_.report.files[file].columns[column];
      report.role = channel.role;
      report.detail = channel.detail;
      if (used)
        report.coordinate = input ? recording_.inputs[i].name : recording_.coordinates[i].name;
    }
    if (!used) return;
    if (!channel.clash.empty()) throw InputError(channel.clash);
    if (channel.role == Role::kForce)
      recording_.coordinates[i].force = channel.header.empty() ? channel.Name() : channel.header;
    for (size_t r = 0; r < sheet_.runs.size(); ++r) {
      Trajectory& run = recording_.trajectories[r];
      auto& group = channel.role == Role::kCoordinate ? run.positions
                    : channel.role == Role::kVelocity ? run.velocities
                    : input                           ? run.inputs
                                                      : run.forces;
      group[i] = std::move(sheet_.runs[r].values[c]);
    }
  }

  Sheet& sheet_;
  std::vector<size_t> owners_, inputs_;
  std::vector<std::string> names_{"t"};
  Recording recording_;
};

}  // namespace

Recording Gather(Sheet sheet) { return Gatherer(sheet).Run(); }

}  // namespace leastaction
