#include "core/mechanics/dynamics.h"

#include "core/mechanics/euler_lagrange.h"

namespace leastaction {
namespace {

void Factorise(Tape& tape, std::vector<Dynamics::Values>& matrix) {
  for (size_t j = 0; j < matrix.size(); ++j) {
    matrix[j][j] = tape.Div(Tape::kOne, matrix[j][j]);
    for (size_t i = matrix.size() - 1; i > j; --i) {
      const Tape::Value ratio = tape.Mul(matrix[i][j], matrix[j][j]);
      for (size_t k = j + 1; k <= i; ++k)
        matrix[i][k] = tape.Sub(matrix[i][k], tape.Mul(ratio, matrix[k][j]));
      matrix[i][j] = ratio;
    }
  }
}

}  // namespace

Dynamics::Dynamics(Tape& tape, const Rig& rig) {
  const Model& model = rig.model();
  const int n = model.size();
  for (const Definition& definition : model.definitions) tape.Define(definition.expression);
  Tape::Value lagrangian = Tape::kZero;
  Tape::Value dissipation = Tape::kZero;
  Tape::Value work = Tape::kZero;
  for (size_t k = 0; k < model.terms.size(); ++k) {
    const Term& term = model.terms[k];
    if (term.kind == TermKind::kSensor) continue;
    const Rig::Part& part = rig.parts()[k];
    const Tape::Value coefficient = tape.Insert(part.coefficient);
    if (term.IsDryFriction()) {
      DryContact contact{coefficient, tape.Insert(part.shape.Argument())};
      for (int i = 0; i < n; ++i)
        contact.direction.push_back(tape.Derivative(contact.slip, VelocityOf(i)));
      contacts.push_back(std::move(contact));
      continue;
    }
    Tape::Value& total = term.kind == TermKind::kDissipation ? dissipation
                         : term.kind == TermKind::kForce     ? work
                                                             : lagrangian;
    total = tape.Add(total, tape.Mul(coefficient, tape.Insert(part.shape)));
  }
  const EulerLagrange derived(tape, n, lagrangian, dissipation);
  const std::vector<Expr> applied =
      work == Tape::kZero ? AppliedForces(model) : std::vector<Expr>();
  mass_.resize(n);
  for (int i = 0; i < n; ++i) {
    const Tape::Value net = derived.NetForce(i);
    force.push_back(tape.Add(
        net, applied.empty() ? tape.Derivative(work, PositionOf(i)) : tape.Insert(applied[i])));
    for (int j = 0; j <= i; ++j) mass_[i].push_back(derived.Mass(i, j));
  }
  factor_ = mass_;
  Factorise(tape, factor_);
}

void Dynamics::Rub(Tape& tape, const DryContact& contact, Tape::Value grip, Values& forces) {
  const Tape::Value friction = tape.Mul(contact.strength, grip);
  for (size_t i = 0; i < forces.size(); ++i)
    forces[i] = tape.Sub(forces[i], tape.Mul(friction, contact.direction[i]));
}

Dynamics::Values Dynamics::InversePivots() const {
  Values pivots;
  for (size_t i = 0; i < factor_.size(); ++i) pivots.push_back(factor_[i][i]);
  return pivots;
}

Dynamics::Values Dynamics::Solve(Tape& tape, Values right) const {
  for (size_t i = 0; i < right.size(); ++i) {
    for (size_t j = 0; j < i; ++j) right[i] = tape.Sub(right[i], tape.Mul(factor_[i][j], right[j]));
  }
  for (size_t i = right.size(); i-- > 0;) {
    right[i] = tape.Mul(right[i], factor_[i][i]);
    for (size_t j = i + 1; j < right.size(); ++j)
      right[i] = tape.Sub(right[i], tape.Mul(factor_[j][i], right[j]));
  }
  return right;
}

Dynamics::Values Dynamics::SolveSlope(Tape& tape, const Values& right, const Values& solved,
                                      Variable input) const {
  Values change;
  for (size_t i = 0; i < right.size(); ++i) {
    Tape::Value sum = tape.Derivative(right[i], input);
    for (size_t j = 0; j < right.size(); ++j) {
      const Tape::Value mass = mass_[std::max(i, j)][std::min(i, j)];
      sum = tape.Sub(sum, tape.Mul(tape.Derivative(mass, input), solved[j]));
    }
    change.push_back(sum);
  }
  return Solve(tape, std::move(change));
}

}  // namespace leastaction
