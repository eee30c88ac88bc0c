#include "core/estimate/shooting/drift.h"

#include <algorithm>

#include "core/estimate/linear.h"
#include "core/expression/algebra.h"
#include "core/policy.h"

namespace leastaction {
namespace {

// In shares of the motion.
Vector FreeRunErrors(const Motion& motion, const Model& model, const Segments& whole,
                     const Deadline& deadline) {
  const ShootingFit run = FitByShooting(motion, model, whole, deadline,
                                        {.freedom = Rig::Freedom::kNone, .most_iterations = 0});
  Series errors;
  for (size_t s = 0; s < whole.size(); ++s) {
    for (int i = 0; i < motion.size(); ++i) {
      for (const double residual : run.Residuals(s, i))
        errors.push_back(residual / motion.SizeOf(i));
    }
  }
  return AsArray(errors);
}

Term& ConstantForce(Model& model, int i) {
  const Term force{TermKind::kLagrangian, Position(i)};
  const auto found =
      std::ranges::find_if(model.terms, [&](const Term& term) { return term.SameShape(force); });
  return found == model.terms.end() ? model.terms.emplace_back(force) : *found;
}

// The force that would give the coordinate its usual acceleration.
double UsualForce(const Motion& motion, const Model& model, int i) {
  double mass = 0;
  for (const Term& term : model.terms)
    mass += term.SameShape({TermKind::kLagrangian, Pow(Velocity(i), 2)}) ? 2 * term.coefficient : 0;
  return (mass > 0 ? mass : 1) * motion.scales[i].acceleration;
}

bool IsHeld(const Model& model, int i) {
  return std::ranges::any_of(model.terms, [&](const Term& term) {
    return term.kind == TermKind::kLagrangian && term.shape.op() != Op::kVariable &&
           CoordinatesIn(term.shape, Quantity::kVelocity) == 0 &&
           (CoordinatesIn(term.shape) >> i & 1) != 0;
  });
}

}  // namespace

ShootingFit WithoutDrift(const Motion& motion, const ShootingFit& apart, const Deadline& deadline) {
  constexpr double kProbe = 1e-3;  // Of the usual force.
  bool held = true;
  for (int i = 0; i < motion.size(); ++i) held &= IsHeld(apart.model, i);
  if (held) return {};
  Segments whole = CutSegments(motion, INFINITY);
  WarmStart(apart, motion, whole);
  Model model = apart.model;
  const Vector errors = FreeRunErrors(motion, model, whole, deadline);
  Matrix slopes(errors.size(), motion.size());
  for (int i = 0; i < motion.size(); ++i) {
    Model probed = model;
    const double probe = kProbe * UsualForce(motion, model, i);
    ConstantForce(probed, i).coefficient += probe;
    slopes.col(i) = (FreeRunErrors(motion, probed, whole, deadline) - errors) / probe;
  }
  const Vector forces = SolveDamped(Gram(slopes), -TransposeTimes(slopes, errors), 1e-9);
  if (!((errors + slopes.lazyProduct(forces)).squaredNorm() <
        Square(policy::kLawfulForecast) * errors.size()))
    return {};
  for (int i = 0; i < motion.size(); ++i) ConstantForce(model, i).coefficient += forces[i];
  SortTerms(model.terms);
  return FitByShooting(motion, model, apart.segments, deadline, kStartsOnly);
}

}  // namespace leastaction
