#include "core/arm/order.h"

#include <algorithm>

#include "core/expression/algebra.h"

namespace leastaction::arm {
namespace {

template <typename... Lists>
void ReverseFirst(int count, Lists&... lists) {
  (std::reverse(lists.begin(), lists.begin() + (lists.empty() ? 0 : count)), ...);
}

}  // namespace

Recording Reversed(Recording recording, int count) {
  ReverseFirst(count, recording.coordinates, recording.inputs);
  for (Trajectory& run : recording.trajectories)
    ReverseFirst(count, run.positions, run.forces, run.inputs);
  return recording;
}

Result Reversed(Result result, int count) {
  const auto place = [&](int i) { return i < count ? count - 1 - i : i; };
  const auto rename = [&](Expr& expr) {
    expr = Substitute(expr, [&](Variable x) {
      return Expr(
          Variable{x.quantity, x.quantity < Quantity::kTime ? place(x.coordinate) : x.coordinate});
    });
  };
  Model& model = *result.model;
  ReverseFirst(count, model.coordinates, model.inputs, model.forces, model.force_terms,
               result.ranges, result.torques.joints);
  for (Definition& definition : model.definitions) rename(definition.expression);
  for (Term& term : model.terms) rename(term.shape);
  for (Expr& force : model.forces) rename(force);
  for (Term& term : model.force_terms) {
    rename(term.shape);
    term.column = place(term.column);
  }
  for (ArmJoint& joint : model.joints) joint.coordinate = place(joint.coordinate);
  return result;
}

}  // namespace leastaction::arm
