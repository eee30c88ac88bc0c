#include "core/reading/axes.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "core/policy.h"
#include "core/reading/redundant.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

constexpr double kGravity = 9.81;

struct Group {
  std::vector<size_t> axes;
  Vector direction;
  size_t main = 0;       // The axis nearest to it.
  double amplitude = 0;  // Along it, as an RMS.
  double frequency = 0;
  double coherence = 0;
};

bool IsAngular(const Channel& channel) {
  const std::string& unit = channel.label.unit;
  const std::optional<Unit> top = FindUnit(unit.substr(0, unit.find_first_of("/ ")));
  return channel.angle || channel.label.NamesGyroscope() || channel.label.word == "omega" ||
         channel.label.word == "angular" ||
         (top && (top->dimension == Dimension::kAngle || top->dimension == Dimension::kRate));
}

// Each axis less its mean, a row for each complete sample of the fullest run.
Matrix Centred(const Sheet& sheet, const std::vector<size_t>& axes) {
  const SheetRun& run = sheet.LongestRun();
  const size_t stride = run.times.size() / 20000 + 1;
  Matrix table(run.times.size() / stride + 1, axes.size());
  Index rows = 0;
  for (size_t row = 0; row < run.times.size(); row += stride) {
    for (size_t k = 0; k < axes.size(); ++k) table(rows, k) = run.values[axes[k]][row];
    rows += table.row(rows).allFinite();
  }
  table.conservativeResize(rows, Eigen::NoChange);
  if (rows > 0) table.rowwise() -= table.colwise().mean();
  return table;
}

// The principal axis. A jolt of the hand counts for no more than a wide swing.
Vector MainDirection(Matrix table) {
  const Vector lengths = table.rowwise().norm();
  const double most = Quantile({lengths.begin(), lengths.end()}, 0.8);
  table.array().colwise() *= (most / lengths.array().max(1e-300)).min(1);
  Matrix power = Gram(table);
  for (int squaring = 0; squaring < 10 && power.trace() > 0; ++squaring)
    power = Gram(power / power.trace());
  Index main = 0;
  power.diagonal().maxCoeff(&main);
  if (!(power(main, main) > 0)) return Vector::Unit(table.cols(), 0);
  return power.col(main).normalized();
}

// On a swinging body the strongest signal is gravity and the centripetal pull, at twice the
// frequency. The swing itself then shows across it.
std::optional<Vector> DirectionOfSwing(const Matrix& table, const Vector& main) {
  const Vector along = table.lazyProduct(main);
  const Matrix rest = table - along * main.transpose();
  const Vector across = MainDirection(rest);
  const Vector swing = rest.lazyProduct(across);
  const Vector squares = swing.array().square() - swing.squaredNorm() / swing.size();
  if (!(std::abs(squares.dot(along)) > policy::kCentripetal * squares.norm() * along.norm()))
    return std::nullopt;
  return across;
}

Group Survey(const Sheet& sheet, std::vector<size_t> axes) {
  const Matrix table = Centred(sheet, axes);
  Group group{std::move(axes), MainDirection(table)};
  if (group.axes.size() > 1 && sheet.channels[group.axes[0]].measure == Measure::kAcceleration)
    group.direction = DirectionOfSwing(table, group.direction).value_or(group.direction);
  Index main = 0;
  group.direction.cwiseAbs().maxCoeff(&main);
  group.main = group.axes[main];
  group.amplitude =
      table.lazyProduct(group.direction).norm() / std::sqrt(std::max<Index>(1, table.rows()));
  group.frequency = SwingFrequency(sheet.FullestRun(group.main));
  group.coherence = Coherence(sheet.FullestRun(group.main));
  return group;
}

std::vector<Group> Groups(const Sheet& sheet, bool gyroscopes_only) {
  std::map<std::pair<Measure, std::string>, std::vector<size_t>> by_name;
  for (const Measure measure : {Measure::kRate, Measure::kAcceleration}) {
    for (const size_t c : sheet.Open(measure)) {
      const Label& label = sheet.channels[c].label;
      const auto [axis, name] = label.Axis();
      if (!gyroscopes_only || label.NamesGyroscope())
        by_name[{measure, axis != 0 ? name : std::to_string(c)}].push_back(c);
    }
  }
  std::vector<Group> groups;
  for (auto& [name, axes] : by_name) groups.push_back(Survey(sheet, std::move(axes)));
  std::ranges::sort(groups, {}, &Group::main);
  return groups;
}

// A phone has both kinds of sensor. The one that sees more of the motion is kept: a tilt counts as
// the gravity that it moves across an axis.
void KeepOneKind(const Sheet& sheet, std::vector<Group>& groups) {
  const auto measure = [&](const Group& group) { return sheet.channels[group.main].measure; };
  double rate = 0, acceleration = 0;
  for (const Group& group : groups) {
    const Channel& channel = sheet.channels[group.main];
    if (channel.measure == Measure::kRate) {
      rate = std::max(rate, IsAngular(channel) ? kGravity * channel.label.factor * group.amplitude /
                                                     group.frequency
                                               : INFINITY);
    } else {
      acceleration =
          std::max(acceleration, group.amplitude * (channel.label.unit == "g" ? kGravity : 1));
    }
  }
  const Measure kept =
      rate > policy::kWeakMotion * acceleration ? Measure::kRate : Measure::kAcceleration;
  std::erase_if(groups, [&](const Group& group) { return measure(group) != kept; });
}

void Join(Sheet& sheet, const Group& group, const std::string& suffix) {
  Channel& main = sheet.channels[group.main];
  const bool angular = IsAngular(main);
  const double factor = main.label.unit == "g" ? kGravity : main.label.factor;
  const Expr sensed = main.measure == Measure::kRate ? Velocity(0) : Acceleration(0);
  Vector means = Vector::Zero(std::ssize(group.axes));
  double count = 0;
  for (SheetRun& run : sheet.runs) {
    Vector sample(means.size());
    for (size_t row = 0; row < run.times.size(); ++row) {
      for (Index k = 0; k < sample.size(); ++k) sample[k] = run.values[group.axes[k]][row];
      const double along = sample.dot(group.direction);
      run.values[group.main][row] = factor * along;
      if (std::isnan(along)) continue;
      means += sample - along * group.direction;
      ++count;
    }
  }
  for (Index k = 0; k < means.size(); ++k) {
    Channel& axis = sheet.channels[group.axes[k]];
    main.views.push_back(
        {axis.header, group.direction[k] / factor * sensed + means[k] / std::max(count, 1.0)});
    if (&axis != &main)
      axis.LeaveOut(fmt::format("joined with {} into one direction; any side motion is left out",
                                main.Name()));
  }
  const bool has_unit = main.label.dimension == Dimension::kRate;
  const std::string length = main.label.unit == "g" ? "m"
                             : has_unit
                                 ? main.label.unit.substr(0, main.label.unit.find_first_of("/ "))
                                 : "";
  main.detail = main.measure == Measure::kRate ? "as its rate" : "as its acceleration";
  if (main.motor) main.detail += ", which follows an input as a motor's speed does";
  main.angle |= angular && has_unit;
  main.label = {.stem = (angular ? "theta" : "x") + suffix, .unit = angular ? "" : length};
}

}  // namespace

void MarkRates(Sheet& sheet) {
  for (Channel& channel : sheet.channels) {
    if (channel.label.NamesRate())
      channel.measure = channel.label.NamesAcceleration() ? Measure::kAcceleration : Measure::kRate;
  }
}

void JoinAxes(Sheet& sheet) {
  std::vector<size_t> positions = sheet.WithRole(Role::kCoordinate), named;
  for (const size_t c : positions) {
    if (sheet.channels[c].named && sheet.channels[c].measure != Measure::kPosition)
      named.push_back(c);
  }
  std::erase_if(positions,
                [&](size_t c) { return sheet.channels[c].measure != Measure::kPosition; });
  const bool placed = !positions.empty() || !named.empty();
  // Beside positions, only a gyroscope is likely to be on another body.
  std::vector<Group> groups = Groups(sheet, placed);
  const bool lively = placed || std::ranges::any_of(groups, [](const Group& group) {
                        return group.coherence > policy::kCoherent;
                      });
  std::erase_if(groups, [&](const Group& group) {
    return (lively && group.coherence < policy::kCoherent) ||
           std::ranges::any_of(positions, [&](size_t c) {
             return CompareWithRate(sheet, c, group.main).unexplained < 2 * policy::kWeakMotion;
           });
  });
  KeepOneKind(sheet, groups);
  for (const Measure measure : {Measure::kRate, Measure::kAcceleration}) {
    for (const size_t c : sheet.Open(measure)) {
      if (std::ranges::none_of(
              groups, [&](const Group& group) { return std::ranges::count(group.axes, c) > 0; }))
        sheet.channels[c].LeaveOut(placed ? "a rate, by its header"
                                          : "sees less of the motion than another sensor");
    }
  }
  for (const size_t c : named) groups.push_back(Survey(sheet, {c}));
  for (size_t g = 0; g < groups.size(); ++g) {
    Channel& main = sheet.channels[groups[g].main];
    if (!main.named && (placed || g > 0)) main.doubt = Doubt::kWeak;
    Join(sheet, groups[g], groups.size() > 1 ? std::to_string(g + 1) : "");
  }
}

}  // namespace leastaction
