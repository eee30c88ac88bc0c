#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/arm/law.h"
#include "core/arm/publish.h"
#include "core/base/error.h"
#include "core/expression/algebra.h"
#include "core/expression/tape.h"
#include "core/mechanics/euler_lagrange.h"
#include "core/policy.h"

namespace leastaction::arm {
namespace {

Vector GainsOf(const Model& model) {
  const std::vector<Expr> forces = AppliedForces(model);
  Vector gains(model.size());
  for (int j = 0; j < model.size(); ++j) {
    const auto [gain, effort] = SplitCoefficient(forces[j]);
    if (effort != (model.inputs.empty() ? Force(j) : InputAt(j))) {
      throw InputError(
          "a model with definitions is scored on its torques, so each coordinate needs one input "
          "of "
          "its own, in their order");
    }
    gains[j] = gain.root().value;
  }
  return gains;
}

// What one term, with a coefficient of one, asks of each joint.
Matrix TorquesOf(const Model& model, const Term& term, const Log& log) {
  Tape tape;
  for (const Definition& definition : model.definitions) tape.Define(definition.expression);
  const Tape::Value shape = tape.Insert(term.shape);
  const bool friction = term.kind == TermKind::kDissipation;
  const EulerLagrange derived(tape, model.size(), friction ? Tape::kZero : shape,
                              friction ? shape : Tape::kZero);
  const States& states = friction ? log.dense : log.states;
  Matrix torques(states.rows(), model.size());
  std::vector<Tape::Value> outputs;
  std::vector<double*> targets;
  ByVariable<const double*> inputs;
  for (int i = 0; i < model.size(); ++i) {
    Tape::Value torque = tape.Sub(Tape::kZero, derived.NetForce(i));
    for (int j = 0; j < model.size(); ++j) {
      torque =
          tape.Add(torque, tape.Mul(derived.Mass(i, j), tape.Input({Quantity::kAcceleration, j})));
    }
    outputs.push_back(torque);
    targets.push_back(torques.col(i).data());
    inputs[PositionOf(i)] = states.q.col(i).data();
    inputs[VelocityOf(i)] = states.v.col(i).data();
    inputs[{Quantity::kAcceleration, i}] = states.a.col(i).data();
  }
  tape.Compile(outputs).Run(inputs, targets, states.rows());
  if (!torques.allFinite()) throw InputError("the model is undefined on the recorded states");
  if (!friction) return torques;
  Matrix filtered(log.states.rows(), model.size());
  for (int i = 0; i < model.size(); ++i) filtered.col(i) = log.Filtered(torques.col(i));
  return filtered;
}

// The normal equations of a change in the coefficients, with each joint weighed by what it leaves.
struct Change {
  Matrix hessian;
  Vector gradient;
  Matrix residuals;  // After the best change.
};

Change BestChange(const Matrix& columns, const Matrix& residuals, const Log& log) {
  const Index rows = residuals.rows();
  Change change{.residuals = residuals};
  for (int pass = 0; pass < 3; ++pass) {
    Matrix weights = log.used;
    for (Index j = 0; j < weights.cols(); ++j) {
      const Vector r = change.residuals.col(j).cwiseProduct(log.used.col(j));
      const double variance = r.squaredNorm() / log.used.col(j).sum() +
                              1e-8 * log.efforts.col(j).squaredNorm() / rows + 1e-200;
      weights.col(j) /= std::sqrt(variance * Redundancy(r));
    }
    const Matrix weighed = weights.reshaped().asDiagonal() * columns;
    change.hessian = Gram(weighed);
    change.gradient = TransposeTimes(weighed, Vector(residuals.cwiseProduct(weights).reshaped()));
    const Vector step = SolveDamped(change.hessian, change.gradient, 1e-10);
    change.residuals = residuals - (columns * step).reshaped(rows, residuals.cols());
  }
  return change;
}

// Parameters trade with each other, so each is tested alone, while the others may move within their
// saved errors. The clearest shift is then set free, and the rest are tested again.
std::vector<Shift> FindShifts(const Model& model, const Change& change) {
  const Index count = std::ssize(model.terms);
  std::vector<Shift> shifts;
  Vector priors(count);
  for (Index k = 0; k < count; ++k) {
    const Term& term = model.terms[k];
    shifts.push_back({.term = term, .saved = term.coefficient});
    priors[k] = 1 / Square(std::max(term.standard_error, 1e-9 * std::abs(term.coefficient)));
  }
  while (true) {
    const Matrix covariance = InvertDamped(change.hessian + Matrix(priors.asDiagonal()), 1e-12);
    const Matrix taken = TransposeTimes(covariance, change.hessian);
    const Vector step = covariance * change.gradient,
                 left = change.gradient - change.hessian * step;
    std::pair<double, Index> clearest(policy::kMovedArmDeviations, -1);
    for (Index k = 0; k < count; ++k) {
      Shift& shift = shifts[k];
      const double information =
          std::max(1e-200, change.hessian(k, k) - change.hessian.col(k).dot(taken.col(k)));
      shift.measured = shift.saved + (shift.moved ? step[k] : left[k] / information);
      shift.standard_error =
          shift.moved ? std::hypot(std::sqrt(covariance(k, k)), shift.term.standard_error)
                      : 1 / std::sqrt(information);
      if (!shift.moved) clearest = std::max(clearest, {std::abs(shift.deviations()), k});
    }
    if (clearest.second < 0) return shifts;
    shifts[clearest.second].moved = true;
    priors[clearest.second] = 0;
  }
}

// A term's coefficient is its parameter times a plain factor, which tells which is which.
void Name(const Model& model, Shift& shift) {
  for (const ArmJoint& joint : model.joints) {
    for (const ArmJoint::Number& number : joint.parameters) {
      const double factor = number.value / shift.saved;
      if (std::ranges::none_of(std::array{1.0, 1.5, 2.0}, [&](double plain) {
            return std::abs(std::abs(factor) - plain) < 1e-12;
          }))
        continue;
      shift.name = number.symbol + " of " + model.coordinates[joint.coordinate].name;
      shift.saved *= factor;
      shift.measured *= factor;
      shift.standard_error *= std::abs(factor);
      return;
    }
  }
}

}  // namespace

void ScoreTorques(const Model& model, const Recording& recording, const Deadline& deadline,
                  Score& score) {
  const Vector gains = GainsOf(model);
  const std::optional<Log> log = Log::From(recording);
  if (!log) throw InputError("the recording is too short to score an arm's torques on");
  if (log->cut_short) score.reading.report.notes.emplace_back(kCutShortNote);
  Matrix columns(log->efforts.size(), model.terms.size());
  Matrix efforts = Matrix::Zero(log->efforts.rows(), model.size());
  for (Index k = 0; k < columns.cols(); ++k) {
    if (deadline.passed()) throw Interrupted();
    const Matrix own = TorquesOf(model, model.terms[k], *log) * gains.cwiseInverse().asDiagonal();
    columns.col(k) = own.reshaped();
    efforts += model.terms[k].coefficient * own;
  }
  score.torques = CompareEfforts(*log, efforts);
  const Change change = BestChange(columns, log->efforts - efforts, *log);
  const double left =
      ErrorOverVariation(*log, CompareEfforts(*log, log->efforts - change.residuals));
  if (left < policy::kLawlessTorque) {
    score.standing = Standing::kHolds;
    score.shifts = FindShifts(model, change);
    for (Shift& shift : score.shifts) Name(model, shift);
  }
}

}  // namespace leastaction::arm
