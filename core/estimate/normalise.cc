#include "core/estimate/normalise.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/policy.h"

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

// For each input in newtons, the term in which it acts most.
std::vector<Term*> PhysicalForces(const std::vector<Term*>& terms, const Motion& motion) {
  std::vector<Term*> forces;
  for (int k = 0; k < std::ssize(motion.inputs); ++k) {
    const auto gain = [&](const Term* term) {
      return Contains(term->shape, Variable{Quantity::kInput, k}) ? std::abs(term->coefficient) : 0;
    };
    const auto most = std::ranges::max_element(terms, {}, gain);
    if (motion.inputs[k].physical && most != terms.end() && gain(*most) > 0)
      forces.push_back(*most);
  }
  return forces;
}

// The factor for the terms of one part.
double ChooseScale(const std::vector<Term*>& terms, uint32_t part, const Motion& motion,
                   const Prior& prior) {
  for (Term* term : terms) {
    if (term->kind != TermKind::kForce || CoordinatesIn(term->shape, Quantity::kForce) == 0)
      continue;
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
  if (const std::vector<Term*> forces = PhysicalForces(terms, motion); !forces.empty()) {
    const double gain = std::abs(forces[0]->coefficient);
    // One that is far from the first one's gain acts through a gear or a lever.
    for (Term* force : forces) {
      force->fixed = std::abs(std::abs(force->coefficient) / gain - 1) < policy::kNearUnitGain;
      if (force->fixed) force->coefficient = std::copysign(gain, force->coefficient);
    }
    return 1 / gain;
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

}  // namespace leastaction
