#include "core/estimate/unpublish.h"

#include <algorithm>

#include "core/estimate/normalise.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// A model's text does not say which of its numbers were fitted, but its error bars do.
Expr WithFreeConstants(const Expr& shape, const Model& saved) {
  return Rewrite(shape, [&](const Node& node, size_t) -> std::optional<Expr> {
    const auto is_it = [&](const InnerConstant& c) {
      return std::abs(std::abs(node.value) - c.value) < 1e-12 * c.value;
    };
    if (node.op != Op::kConstant || std::ranges::none_of(saved.constants, is_it))
      return std::nullopt;
    return Expr::Tunable(node.value);
  });
}

void AddForces(const Model& saved, std::vector<Term>& terms) {
  const std::vector<Expr> forces = AppliedForces(saved);
  for (int i = 0; i < saved.size(); ++i) {
    for (const Expr& part : Summands(forces[i])) {
      if (part.is_zero()) continue;
      const auto [coefficient, shape] = SplitCoefficient(part);
      Term term{TermKind::kForce, shape * Position(i), coefficient.root().value};
      term.fixed = CoordinatesIn(shape, Quantity::kForce) != 0;
      for (const Term& known : saved.force_terms) {
        if (known.column != i || known.coefficient != term.coefficient) continue;
        term.standard_error = known.standard_error;
        term.fixed |= known.fixed;
      }
      terms.push_back(std::move(term));
    }
  }
}

void AddSensors(const Model& saved, const Motion& motion, int i, std::vector<Term>& terms) {
  const Coordinate& coordinate = motion.coordinates[i];
  const bool has_origin = std::ranges::any_of(terms, [&](const Term& term) {
    return term.kind == TermKind::kLagrangian && (CoordinatesIn(term.shape) >> i & 1) != 0 &&
           (term.shape.op() == Op::kVariable || !TunableMagnitudes({term}).empty());
  });
  if (!has_origin || coordinate.measure != Measure::kPosition)
    terms.push_back({.kind = TermKind::kSensor,
                     .shape = 1.0,
                     .coefficient = 1e-9 * motion.SizeOf(i),
                     .column = i});
  for (const Sensor& sensor : saved.sensors) {
    if (coordinate.derived || sensor.header != saved.coordinates[i].header) continue;
    for (Term bend : SplitIntoTerms(sensor.expression - Position(i), TermKind::kSensor)) {
      // A drift belongs to its own recording.
      if (CoordinatesIn(bend.shape, Quantity::kPosition) != 1U << i ||
          Contains(bend.shape, Variable{Quantity::kTime}))
        continue;
      bend.column = i;
      bend.fixed = true;
      terms.push_back(std::move(bend));
    }
  }
}

}  // namespace

Model AsTerms(const Model& saved, const Motion& motion) {
  std::vector<Term> terms = saved.terms;
  AddForces(saved, terms);
  for (Term& term : terms) term.shape = WithFreeConstants(term.shape, saved);
  // A model that was written by hand does not say which coefficient sets its scale.
  if (std::ranges::none_of(terms, &Term::fixed)) {
    for (const Term& normal : Normalised(terms, motion, {}).terms) {
      for (Term& term : terms) term.fixed |= normal.fixed && normal.SameShape(term);
    }
  }
  for (int i = 0; i < saved.size(); ++i) AddSensors(saved, motion, i, terms);
  return {motion.coordinates, std::move(terms)};
}

}  // namespace leastaction
