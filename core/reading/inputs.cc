#include "core/reading/inputs.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/reading/sketch.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

// A force has detail that the motion smooths away, so some sketches look this much closer.
constexpr double kCloser = 5;

template <typename T>
void EraseAt(std::vector<T>& items, size_t k) {
  if (k < items.size()) items.erase(items.begin() + static_cast<ptrdiff_t>(k));
}

bool IsSteady(const Vector& values) {
  const Index third = values.size() / 3;
  const auto size = [](const Vector& part) { return (part.array() - part.mean()).matrix().norm(); };
  return std::abs(size(values.tail(third)) / size(values.head(third)) - 1) <
         policy::kSteadyAmplitude;
}

// A steady response is a function of its drive, as a sensor's signal is of the motion. But that is
// in phase with it.
std::optional<int> InStepWith(const Sketch& sketch, Index n, Index k) {
  const Vector input = sketch.Inputs().col(2 * k);
  const Matrix linear = sketch.Linear();
  if (!IsSteady(input)) return std::nullopt;
  for (Index i = 0; i < n; ++i) {
    const Matrix place = Joined(linear.col(0), linear.col(1 + i));
    if (IsSteady(linear.col(1 + i)) &&
        Regress(Joined(place, linear.col(1 + n + i)), input).unexplained < policy::kFollows &&
        Regress(place, input).unexplained > policy::kFollows / 2)
      return i;
  }
  return std::nullopt;
}

bool Follows(const Sketch& close, Index n, size_t k) {
  // The rates of several coordinates could make up any short signal.
  const Matrix state =
      n == 1 ? Joined(close.Linear(), close.Nonlinear(0, 3)) : close.Linear().leftCols(1 + n);
  return Regress(state, close.Inputs().col(2 * static_cast<Index>(k))).unexplained <
         policy::kFollows;
}

bool MayAct(const Sketch& sketch, size_t n, size_t k) {
  const Matrix inputs = sketch.Inputs();
  Matrix others = inputs;
  others.middleCols(2 * static_cast<Index>(k), 2).setZero();
  for (size_t i = 0; i < n; ++i) {
    const Matrix terms = Joined(sketch.Linear(), sketch.Nonlinear(i, 3));
    const Vector target = sketch.Acceleration(i);
    const Regression with = Regress(Joined(terms, inputs), target),
                     without = Regress(Joined(terms, others), target);
    if (with.loss < policy::kInputLeaves * without.loss || IsBetter(with, without, 2)) return true;
  }
  return false;
}

bool Fits(const Sketch& sketch, size_t n) {
  for (size_t i = 0; i < n; ++i) {
    if (Regress(sketch.Terms(i), sketch.Acceleration(i)).unexplained > policy::kFollows)
      return false;
  }
  return true;
}

// Why input k is none, or nothing.
std::string Objection(const Sketch& sketch, Recording& recording, size_t k) {
  const size_t n = recording.coordinates.size();

  const Sketch close = Sketch::Zoomed(recording, kCloser);
  if (!close.usable()) return "";
  const auto count = static_cast<Index>(n), place = static_cast<Index>(k);
  if (InStepWith(close, count, place))
    recording.inputs[k].in_step_with = InStepWith(sketch, count, place);
  if (recording.inputs[k].in_step_with) return "";
  if (Follows(close, count, k)) return "follows the motion, and does not drive it";
  // Where the sketch fails, the fit must decide, but not on mere noise.
  const Trajectory& run = recording.trajectories[0];
  const bool smooth = Coherence({run.times, run.inputs[k]}) > policy::kCoherent;
  return ((smooth || recording.inputs[k].physical) && !Fits(sketch, n)) || MayAct(sketch, n, k) ||
                 MayAct(close, n, k)
             ? ""
             : "does not act on the motion";
}

bool IsMachineMade(Samples samples, bool switched) {
  const double period = 2 * std::numbers::pi / SwingFrequency(samples);
  Series sizes;
  for (size_t begin = 0, end = 0; end < samples.times.size(); ++end) {
    if (samples.times[end] - samples.times[begin] < 1.1 * period) continue;
    sizes.push_back(Range(samples.values.subspan(begin, end - begin)));
    begin = end;
  }
  const double level = Quantile(sizes, 0.9), within = policy::kDriveWander * level;
  const double on =
      std::ranges::count_if(sizes, [&](double size) { return std::abs(size - level) < within; });
  const double off = std::ranges::count_if(sizes, [&](double size) { return size < within / 4; });
  return on > policy::kManySwings && on + off > 0.9 * sizes.size() && (!switched || off > 2);
}

}  // namespace

std::optional<size_t> FindMotor(const Recording& recording, bool switched) {
  const Trajectory& run = recording.trajectories[0];
  std::vector<size_t> made;
  for (size_t i = 0; i < run.positions.size() && run.positions.size() > 1; ++i) {
    if (IsMachineMade({run.times, run.positions[i]}, switched)) made.push_back(i);
  }
  return made.size() == 1 && !recording.coordinates[made[0]].derived ? std::optional(made[0])
                                                                     : std::nullopt;
}

void Reassign(Report& report, const std::string& name, Role role, const std::string& why) {
  for (FileReport& file : report.files) {
    for (ColumnReport& column : file.columns) {
      if (column.coordinate != name) continue;
      column.role = role;
      column.detail = why;
      if (role == Role::kLeftOut) column.coordinate.clear();
    }
  }
}

void ScreenInputs(Recording& recording) {
  if (recording.inputs.empty()) return;
  Sketch sketch(recording);
  for (size_t k = recording.inputs.size(); k-- > 0 && sketch.usable();) {
    const std::string why = Objection(sketch, recording, k);
    if (why.empty()) continue;
    LeaveOutInput(recording, k, why);
    if (k > 0) sketch = Sketch(recording);
  }
}

void WeighInputs(Recording& recording) {
  if (recording.inputs.empty()) return;
  const Sketch close = Sketch::Zoomed(recording, kCloser);
  bool faint = close.usable();
  for (size_t i = 0; i < recording.coordinates.size() && faint; ++i) {
    const Matrix terms = Joined(close.Linear(), close.Nonlinear(i, 3));
    const Vector target = close.Acceleration(i);
    faint = Square(Regress(terms, target).unexplained) -
                Square(Regress(Joined(terms, close.Inputs()), target).unexplained) <
            Square(policy::kFollows);
  }
  for (Input& input : recording.inputs) input.faint = faint;
}

void LeaveOutInput(Recording& recording, size_t k, const std::string& why) {
  Reassign(recording.report, recording.inputs[k].name, Role::kLeftOut, why);
  EraseAt(recording.inputs, k);
  for (Trajectory& run : recording.trajectories) EraseAt(run.inputs, k);
}

void LeaveOutCoordinate(Recording& recording, size_t i, const std::string& why) {
  Reassign(recording.report, recording.coordinates[i].name, Role::kLeftOut, why);
  EraseAt(recording.coordinates, i);
  for (Trajectory& run : recording.trajectories) {
    for (auto* group : {&run.positions, &run.velocities, &run.forces, &run.sensed})
      EraseAt(*group, i);
    EraseAt(run.zeros, i);
  }
  for (Input& input : recording.inputs) input.in_step_with.reset();
  for (Overview& overview : recording.report.overviews) {
    EraseAt(overview.lows, i);
    EraseAt(overview.highs, i);
  }
  std::erase_if(recording.sensors, [&](const Sensor& sensor) {
    return ((CoordinatesIn(sensor.expression) |
             CoordinatesIn(sensor.expression, Quantity::kAcceleration)) >>
                i &
            1) != 0;
  });
  for (Sensor& sensor : recording.sensors) {
    sensor.expression = Substitute(sensor.expression, [&](Variable x) -> std::optional<Expr> {
      if (x.quantity > Quantity::kAcceleration || std::cmp_less(x.coordinate, i))
        return std::nullopt;
      return Expr(Variable{x.quantity, x.coordinate - 1});
    });
  }
}

void TurnIntoInput(Recording& recording, size_t i) {
  Coordinate coordinate = recording.coordinates[i];
  for (const ColumnReport& column : recording.report.files[0].columns) {
    if (coordinate.header.empty() && column.coordinate == coordinate.name)
      coordinate.header = "column " + std::to_string(column.number);
  }
  recording.inputs.push_back({.name = coordinate.name,
                              .header = coordinate.header,
                              .unit = coordinate.unit,
                              .step = TypicalStep(recording.trajectories[0].times)});
  for (Trajectory& run : recording.trajectories) run.inputs.push_back(run.positions[i]);
  std::vector<FileReport> files = recording.report.files;
  LeaveOutCoordinate(recording, i, "");
  recording.report.files = std::move(files);
  Reassign(recording.report, coordinate.name, Role::kInput,
           "since it acts on the motion and follows no law with it");
}

}  // namespace leastaction
