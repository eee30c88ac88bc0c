#include "core/estimate/normalise.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// The term's share of the mass of coordinate i, at rest: at zero, or at the mean position if
// the motion never gets there.
double MassAtRest(const Term& term, int i, const Motion& motion) {
  if (term.kind != TermKind::kLagrangian) return 0;
  const Variable v{Quantity::kVelocity, i};
  return term.coefficient * Evaluate(Derivative(Derivative(term.shape, v), v), [&](Variable x) {
           const Scale& scale = motion.scales[x.coordinate];
           return x.quantity == Quantity::kPosition && scale.lowest * scale.highest > 0 ? scale.mean
                                                                                        : 0.0;
         });
}

// The factor for the terms of one part.
double ChooseScale(const std::vector<Term*>& terms, uint32_t part, const Motion& motion,
                   const Prior& prior) {
  for (Term* term : terms) {
    if (term->kind != TermKind::kForce || !prior.Requires(*term)) continue;
    // A force that was recorded with the opposite sign keeps that sign, and the masses theirs.
    term->fixed = true;
    return 1 / std::abs(term->coefficient);
  }
  for (const Term& known : prior.required) {
    for (const Term* term : terms) {
      const bool kinetic = term->kind == TermKind::kLagrangian &&
                           CoordinatesIn(term->shape, Quantity::kVelocity) != 0;
      if (known.fixed && kinetic && known.SameShape(*term))
        return known.coefficient / term->coefficient;
    }
  }
  for (int i = 0; i < motion.size(); ++i) {
    for (Term* term : terms) {
      if (!term->SameShape({TermKind::kLagrangian, Pow(Velocity(i), 2)}) || term->coefficient <= 0)
        continue;
      term->fixed = true;
      return 0.5 / term->coefficient;
    }
  }
  const int first = std::countr_zero(part);
  const auto mass = [&](const Term* term) { return MassAtRest(*term, first, motion); };
  double total = 0;
  for (const Term* term : terms) total += mass(term);
  if (!terms.empty()) (*std::ranges::max_element(terms, {}, mass))->fixed = true;
  return total > 0 ? 1 / total : 1;
}

double ZeroOf(const Model& model, int i) {
  const auto zero = std::ranges::find_if(model.terms, [&](const Term& term) {
    return term.SameShape({.kind = TermKind::kSensor, .shape = 1.0, .column = i});
  });
  return zero == model.terms.end() ? 0 : zero->coefficient;
}

}  // namespace

Model Normalised(std::vector<Term> terms, const Motion& motion, const Prior& prior) {
  for (Term& term : terms) term.fixed = false;
  for (const uint32_t part : UncoupledParts(terms, motion.size())) {
    std::vector<Term*> members;
    for (Term& term : terms) {
      if (term.kind != TermKind::kSensor && (CoordinatesIn(term.shape) & part) != 0)
        members.push_back(&term);
    }
    const double factor = ChooseScale(members, part, motion, prior);
    if (!std::isnormal(factor)) continue;
    for (Term* term : members) {
      term->coefficient *= factor;
      term->standard_error *= std::abs(factor);
      if (const double round = std::round(2 * term->coefficient) / 2;
          term->fixed && std::abs(term->coefficient - round) < 1e-14)
        term->coefficient = round;
    }
  }

  for (Term& term : terms) {
    for (const Term& known : prior.required) {
      if (known.fixed && known.SameShape(term)) term = known;
    }
  }
  SortTerms(terms);
  return {motion.coordinates, std::move(terms)};
}

Model Published(Model model) {
  // A coordinate keeps its column's zero, so a sensor's zero moves into the law.
  Series zeros;
  for (int i = 0; i < model.size(); ++i) zeros.push_back(ZeroOf(model, i));
  std::erase_if(model.terms, [&](const Term& term) {
    const bool zero = term.kind == TermKind::kSensor && term.shape.is_constant();
    if (zero && term.standard_error > 0)
      model.constants.push_back({std::abs(term.coefficient), term.standard_error});
    return zero;
  });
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
  if (std::ranges::count(model.terms, TermKind::kForce, &Term::kind) > 0)
    model.forces = AppliedForces(model);
  for (int i = 0; i < model.size(); ++i) {
    Expr shown = Position(i);
    for (const Term& term : model.terms) {
      if (term.kind == TermKind::kSensor && term.column == i)
        shown = shown + term.coefficient * term.shape;
    }
    if (shown != Position(i)) model.sensors.push_back({model.coordinates[i].header, shown});
  }
  std::erase_if(model.terms, [](const Term& term) { return term.kind > TermKind::kDissipation; });
  return model;
}

}  // namespace leastaction
