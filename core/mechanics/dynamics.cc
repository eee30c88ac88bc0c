#include "core/mechanics/dynamics.h"

namespace leastaction {
namespace {

Variable Q(int i) { return {Quantity::kPosition, i}; }
Variable V(int i) { return {Quantity::kVelocity, i}; }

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

Dynamics::Dynamics(Tape& tape, const Model& model, const Values& coefficients,
                   std::span<const Tape::Parameter> parameters) {
  const int n = model.size();
  Tape::Value lagrangian = Tape::kZero;
  Tape::Value dissipation = Tape::kZero;
  for (size_t k = 0; k < model.terms.size(); ++k) {
    const Term& term = model.terms[k];
    if (term.IsDryFriction()) {
      DryContact contact{coefficients[k], tape.Insert(term.shape.Argument(), parameters)};
      for (int i = 0; i < n; ++i) contact.direction.push_back(tape.Derivative(contact.slip, V(i)));
      contacts.push_back(std::move(contact));
      continue;
    }
    Tape::Value& total = term.kind == TermKind::kDissipation ? dissipation : lagrangian;
    total = tape.Add(total, tape.Mul(coefficients[k], tape.Insert(term.shape, parameters)));
  }
  mass_.resize(n);
  for (int i = 0; i < n; ++i) {
    const Tape::Value momentum = tape.Derivative(lagrangian, V(i));
    Tape::Value sum = tape.Derivative(lagrangian, Q(i));
    sum = tape.Sub(sum, tape.Derivative(dissipation, V(i)));
    if (!model.coordinates[i].force.empty()) sum = tape.Add(sum, tape.Input({Quantity::kForce, i}));
    for (int j = 0; j < n; ++j) {
      const Tape::Value slope = tape.Derivative(momentum, Q(j));
      sum = tape.Sub(sum, tape.Mul(slope, tape.Input(V(j))));
      if (j <= i) mass_[i].push_back(tape.Derivative(momentum, V(j)));
    }
    force.push_back(sum);
  }
  factor_ = mass_;
  Factorise(tape, factor_);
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
                                      Tape::Value input) const {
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
