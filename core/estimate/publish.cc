#include "core/estimate/publish.h"

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

void PublishForces(const Motion& motion, Model& model) {
  if (std::ranges::count(model.terms, TermKind::kForce, &Term::kind) == 0) return;
  const Expr work = model.Total(TermKind::kForce);
  std::vector<int> places;
  for (int k = 0; k < std::ssize(motion.inputs); ++k) {
    places.push_back(static_cast<int>(model.inputs.size()));
    if (Contains(work, Variable{Quantity::kInput, k})) model.inputs.push_back(motion.inputs[k]);
  }
  model.forces.resize(model.size());
  model.force_step = motion.row_step;
  for (Term term : model.terms) {
    const Expr shape = Substitute(term.shape, [&](Variable x) -> std::optional<Expr> {
      return x.quantity == Quantity::kInput ? std::optional(InputAt(places[x.coordinate]))
                                            : std::nullopt;
    });
    for (term.column = 0; term.column < model.size() && term.kind == TermKind::kForce;
         ++term.column) {
      term.shape = Derivative(shape, {Quantity::kPosition, term.column});
      if (term.shape.is_zero()) continue;
      model.force_terms.push_back(term);
      model.forces[term.column] = model.forces[term.column] + term.coefficient * term.shape;
    }
  }
}

// The reading says what columns show of a coordinate as it was read, and the fit how that differs
// from the true one.
void PublishSensors(const Motion& motion, Model& model) {
  std::vector<Expr> read;
  model.sensors = motion.sensors;
  for (int i = 0; i < model.size(); ++i) {
    read.push_back(SplitCoefficient(motion.Shown(i)).second);
    for (const Term& term : model.terms) {
      if (term.kind == TermKind::kSensor && term.column == i)
        read[i] = read[i] + term.coefficient / motion.gains[i] * term.shape;
    }
    const Coordinate& coordinate = model.coordinates[i];
    if (!coordinate.derived && read[i] != Position(i) &&
        std::ranges::count(motion.sensors, coordinate.header, &Sensor::header) == 0)
      model.sensors.push_back({coordinate.header, Position(i)});
  }
  for (Sensor& sensor : model.sensors) {
    sensor.expression = Substitute(sensor.expression, [&](Variable x) -> std::optional<Expr> {
      if (x.quantity > Quantity::kAcceleration ||
          x.quantity != static_cast<Quantity>(model.coordinates[x.coordinate].measure))
        return std::nullopt;
      return read[x.coordinate];
    });
  }
}

}  // namespace

Model Shifted(Model model, const Series& zeros) {
  for (Term& term : model.terms) {
    if (term.kind == TermKind::kForce || term.shape.op() == Op::kVariable) continue;
    const auto [factor, shape] =
        SplitCoefficient(Substitute(term.shape, [&](Variable x) -> std::optional<Expr> {
          if (x.quantity != Quantity::kPosition || zeros[x.coordinate] == 0) return std::nullopt;
          return Expr(x) + Expr::Tunable(-zeros[x.coordinate]);
        }));
    term.shape = shape;
    term.coefficient *= factor.root().value;
  }
  return model;
}

Model WithColumnZeros(Model model, bool all) {
  Series zeros(model.size());
  std::erase_if(model.terms, [&](const Term& term) {
    if (term.kind != TermKind::kSensor || !term.shape.is_constant()) return false;
    const Coordinate& coordinate = model.coordinates[term.column];
    if (coordinate.measure != Measure::kPosition || (coordinate.derived && !all)) return false;
    zeros[term.column] = term.coefficient;
    if (term.standard_error > 0)
      model.constants.push_back({std::abs(term.coefficient), term.standard_error});
    return true;
  });
  return Shifted(std::move(model), zeros);
}

Model Published(Model model, const Motion& motion) {
  model = WithColumnZeros(std::move(model));
  PublishForces(motion, model);
  PublishSensors(motion, model);
  std::erase_if(model.terms, [](const Term& term) { return term.kind > TermKind::kDissipation; });
  return model;
}

}  // namespace leastaction
