#include "core/reading/inputs.h"

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/reading/sketch.h"

namespace leastaction {
namespace {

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

// Why input k is none, or nothing.
std::string Objection(const Sketch& sketch, size_t n, size_t k, Input& input) {
  const Matrix inputs = sketch.Inputs();
  const Vector values = inputs.col(2 * k);
  const Matrix state = Joined(sketch.Linear(), sketch.Nonlinear(0, 3));
  if (Regress(state, values).unexplained < policy::kFollows) {
    // A steady response is a function of its drive too. A sensor is in phase with the motion.
    input.steady = IsSteady(values) &&
                   Regress(state.leftCols(1 + n), values).unexplained > policy::kFollows / 2;
    return input.steady ? "" : "follows the motion, and does not drive it";
  }
  Matrix others = inputs;
  others.middleCols(2 * k, 2).setZero();
  for (size_t i = 0; i < n; ++i) {
    const Matrix terms = Joined(sketch.Linear(), sketch.Nonlinear(i, 3));
    const Vector target = sketch.Acceleration(i);
    const Regression with = Regress(Joined(terms, inputs), target);
    // Where the sketch fails, the fit must decide.
    if (with.unexplained > 2 * policy::kSketchFits ||
        IsBetter(with, Regress(Joined(terms, others), target), 2))
      return "";
  }
  return "does not act on the motion";
}

}  // namespace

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
    const std::string why = Objection(sketch, recording.coordinates.size(), k, recording.inputs[k]);
    if (why.empty()) continue;
    LeaveOutInput(recording, k, why);
    if (k > 0) sketch = Sketch(recording);
  }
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
  const Coordinate coordinate = recording.coordinates[i];
  recording.inputs.push_back({.name = coordinate.name,
                              .header = coordinate.header,
                              .unit = coordinate.unit,
                              .step = TypicalStep(recording.trajectories[0].times)});
  for (Trajectory& run : recording.trajectories) run.inputs.push_back(run.positions[i]);
  std::vector<FileReport> files = recording.report.files;
  LeaveOutCoordinate(recording, i, "");
  recording.report.files = std::move(files);
  Reassign(recording.report, coordinate.name, Role::kInput,
           "it helps to foretell the motion, and no law foretells it");
}

}  // namespace leastaction
