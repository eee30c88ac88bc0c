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

void AddBends(const Model& saved, const Motion& motion, int i, std::vector<Term>& terms) {
  const Coordinate& coordinate = motion.coordinates[i];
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

void AddFreeZeros(const Motion& motion, std::vector<Term>& terms) {
  for (int i = 0; i < motion.size(); ++i) {
    const Term zero{.kind = TermKind::kSensor,
                    .shape = 1.0,
                    .coefficient = 1e-9 * motion.SizeOf(i),
                    .column = i};
    const auto is_placed = [&](const Term& t) {
      return t.kind == TermKind::kLagrangian &&
             (CoordinatesIn(t.shape, Quantity::kPosition) >> i & 1) != 0;
    };
    const auto has_origin = [&](const Term& t) {
      return t.SameShape(zero) ||
             (is_placed(t) && (t.shape.op() == Op::kVariable || !TunableMagnitudes({t}).empty()));
    };
    if (std::ranges::any_of(terms, is_placed) && std::ranges::none_of(terms, has_origin))
      terms.push_back(zero);
  }
}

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
  for (int i = 0; i < saved.size(); ++i) AddBends(saved, motion, i, terms);
  AddFreeZeros(motion, terms);
  return {motion.coordinates, std::move(terms)};
}

}  // namespace leastaction
