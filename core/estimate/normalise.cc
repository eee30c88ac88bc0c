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
  for (const Term* term : terms) {
    if (term->kind == TermKind::kForce) return 1 / term->coefficient;
  }
  for (int i = 0; i < motion.size(); ++i) {
    // After the search the force has no term, and the scale is already physical.
    if ((part >> i & 1) != 0 && !motion.coordinates[i].force.empty()) return 1;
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

}  // namespace

Model Normalised(std::vector<Term> terms, const Motion& motion, const Prior& prior) {
  for (Term& term : terms) term.fixed = false;
  for (const uint32_t part : UncoupledParts(terms, motion.size())) {
    std::vector<Term*> members;
    for (Term& term : terms) {
      if ((CoordinatesIn(term.shape) & part) != 0) members.push_back(&term);
    }
    const double factor = ChooseScale(members, part, motion, prior);
    if (!std::isnormal(factor)) continue;
    for (Term* term : members) {
      term->coefficient *= factor;
      term->standard_error *= std::abs(factor);
      if (term->fixed && std::abs(term->coefficient - 0.5) < 1e-14) term->coefficient = 0.5;
    }
  }
  std::erase_if(terms, [](const Term& term) { return term.kind == TermKind::kForce; });
  for (Term& term : terms) {
    for (const Term& known : prior.required) {
      if (known.fixed && known.SameShape(term)) term = known;
    }
  }
  SortTerms(terms);
  return {motion.coordinates, std::move(terms)};
}

}  // namespace leastaction
