#include "core/mechanics/modes.h"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>
#include <algorithm>
#include <numbers>
#include <optional>

#include "core/expression/algebra.h"
#include "core/expression/tape.h"
#include "core/mechanics/euler_lagrange.h"

namespace leastaction {
namespace {

using Eigen::Index;
using Eigen::MatrixXd;
using Eigen::VectorXd;

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kZero = 1e-9;  // A stiffness this far below the largest is none.

bool IsSmooth(const Term& term) {
  return !Contains(term.shape, Op::kAbs) &&
         (term.shape.op() != Op::kPow ||
          term.shape.root().value == std::round(term.shape.root().value));
}

// The rig at rest at given positions: M a + C v + K δq = force.
struct Linearised {
  double potential = 0;
  VectorXd force;
  MatrixXd mass, damping, stiffness;
};

// A rig's rest and modes, as functions of its parameters. Positions are in units of their motion.
class Analysis {
 public:
  Analysis(const Rig& rig, const std::vector<ByVariable<double>>& states,
           const std::vector<Scale>& scales)
      : n_(rig.model().size()), units_(n_), zeros_(n_) {
    for (Index i = 0; i < n_; ++i) units_[i] = scales[i].position;
    const bool excited = std::ranges::any_of(rig.model().terms, &Term::FeedsEnergy);
    Tape tape;
    Tape::Value lagrangian = Tape::kZero, dissipation = Tape::kZero;
    for (size_t k = 0; k < rig.parts().size(); ++k) {
      const Term& term = rig.model().terms[k];
      Expr shape = rig.parts()[k].shape;
      if (term.kind == TermKind::kDissipation && !IsSmooth(term)) {
        if (excited) continue;
        shape = EquivalentViscous(term.shape, states);
        equivalent_ = true;
      }
      if (term.kind == TermKind::kSensor && shape.is_constant() &&
          !rig.model().coordinates[term.column].derived)
        zeros_[term.column] = rig.parts()[k].coefficient;
      if (term.kind > TermKind::kDissipation) continue;
      Tape::Value& total = term.kind == TermKind::kLagrangian ? lagrangian : dissipation;
      total = tape.Add(total, tape.Insert(rig.parts()[k].coefficient * shape));
    }
    const EulerLagrange derived(tape, n_, lagrangian, dissipation);
    std::vector<Tape::Value> outputs{derived.Energy()};
    for (Index i = 0; i < n_; ++i) {
      const Tape::Value force = derived.NetForce(i);
      outputs.push_back(force);
      for (Index j = 0; j < n_; ++j)
        outputs.insert(outputs.end(), {derived.Mass(i, j), tape.Derivative(force, VelocityOf(j)),
                                       tape.Derivative(force, PositionOf(j))});
    }
    program_ = tape.Compile(outputs);
  }

  bool equivalent() const { return equivalent_; }
  const VectorXd& units() const { return units_; }

  Linearised At(const Series& values, const VectorXd& place) const {
    ByVariable<double> inputs;
    inputs.Set(Quantity::kParameter, values);
    for (Index i = 0; i < n_; ++i) inputs[PositionOf(i)] = place[i] * units_[i];
    Series outputs(program_.output_count);
    program_.RunOne(inputs, outputs);
    const double* next = outputs.data();
    Linearised at{*next++, VectorXd(n_), MatrixXd(n_, n_), MatrixXd(n_, n_), MatrixXd(n_, n_)};
    for (Index i = 0; i < n_; ++i) {
      at.force[i] = *next++ * units_[i];
      for (Index j = 0; j < n_; ++j) {
        at.mass(i, j) = *next++ * units_[i] * units_[j];
        at.damping(i, j) = -*next++ * units_[i] * units_[j];
        at.stiffness(i, j) = -*next++ * units_[i] * units_[j];
      }
    }
    return at;
  }

  // By Newton's method.
  std::optional<VectorXd> Rest(const Series& values, VectorXd place) const {
    for (int iteration = 0; iteration < 40; ++iteration) {
      const Linearised at = At(values, place);
      if (!at.force.allFinite() || !at.stiffness.allFinite()) break;
      const VectorXd step = at.stiffness.completeOrthogonalDecomposition().solve(at.force);
      const double left = (at.stiffness.lazyProduct(step) - at.force).norm();
      if (left > 1e-6 * at.stiffness.norm() + 1e-300) break;
      place += step / std::max(1.0, step.norm());
      if (step.norm() < 1e-11 * (1 + place.norm())) return place;
    }
    return std::nullopt;
  }

  // The rest, and then the frequency and damping ratio of each mode. Empty unless the rest is
  // stable.
  Series Figures(const Series& values, const VectorXd& near) const {
    const std::optional<VectorXd> rest = Rest(values, near);
    if (!rest) return {};
    const Linearised at = At(values, *rest);
    const Eigen::LLT<MatrixXd> mass(at.mass);
    if (mass.info() != Eigen::Success || !at.damping.allFinite()) return {};
    MatrixXd motion = MatrixXd::Zero(2 * n_, 2 * n_);
    const MatrixXd stiffness = mass.solve(at.stiffness);
    // Time is in units of the quickest swing, so that both halves of the matrix are of order one.
    const double rate = std::sqrt(stiffness.norm());
    if (!std::isnormal(rate)) return {};
    motion.topRightCorner(n_, n_).setIdentity();
    motion.bottomRows(n_) << -stiffness / Square(rate), -mass.solve(at.damping) / rate;
    const Eigen::VectorXcd roots = Eigen::EigenSolver<MatrixXd>(motion, false).eigenvalues();
    Series figures, real;
    for (Index i = 0; i < n_; ++i) {
      const bool held = std::abs(at.stiffness(i, i)) > kZero * at.stiffness.norm();
      const double zero = Evaluate(zeros_[i], [&](Variable x) { return values[x.coordinate]; });
      figures.push_back(held ? (*rest)[i] * units_[i] + zero : NAN);
    }
    std::vector<std::pair<double, double>> modes;
    for (const std::complex<double> root : roots) {
      if (std::norm(root) < kZero) continue;
      if (root.imag() > 0) modes.emplace_back(std::abs(root), -root.real() / std::abs(root));
      if (root.imag() == 0) real.push_back(root.real());
    }
    // An overdamped mode has a slow and a quick decay. One left over is friction on a free motion.
    std::ranges::sort(real);
    const size_t overdamped =
        std::min(real.size() / 2,
                 real.size() + modes.size() - std::min<size_t>(real.size() + modes.size(), n_));
    for (size_t k = 0; k < overdamped; ++k) {
      const double quick = real[k], slow = real[real.size() - 1 - k];
      if (quick * slow < 0) return {};
      modes.emplace_back(std::sqrt(quick * slow), -(quick + slow) / 2 / std::sqrt(quick * slow));
    }
    std::ranges::sort(modes);
    for (const auto& [frequency, ratio] : modes)
      figures.insert(figures.end(),
                     {frequency * rate / kTurn, std::abs(ratio) < 1e-12 ? 0 : ratio});
    return figures;
  }

 private:
  // Friction on a slip s becomes c s², with the same power over the recorded states.
  Expr EquivalentViscous(const Expr& shape, const std::vector<ByVariable<double>>& states) const {
    const Expr base = shape.op() == Op::kPow ? shape.Argument() : shape;
    const Expr square = base.op() == Op::kAbs ? Pow(base.Argument(), 2) : base;
    Expr power;
    for (Index i = 0; i < n_; ++i)
      power = power + Expr(VelocityOf(i)) * Derivative(shape, VelocityOf(i));
    double ours = 0, viscous = 0;
    for (const ByVariable<double>& state : states) {
      const auto value_of = [&](Variable x) { return state.At(x); };
      ours += Evaluate(power, value_of);
      viscous += 2 * Evaluate(square, value_of);
    }
    return std::isfinite(ours / viscous) ? ours / viscous * square : Expr();
  }

  Index n_;
  VectorXd units_;
  std::vector<Expr> zeros_;  // Of the sensors.
  Program program_;
  bool equivalent_ = false;
};

// From the recorded positions with the least potential. An angle that went round comes back to its
// usual turn.
std::optional<VectorXd> FindRest(const Analysis& analysis, const Series& values,
                                 const std::vector<ByVariable<double>>& states,
                                 const std::vector<Scale>& scales) {
  const VectorXd& units = analysis.units();
  VectorXd lowest, place(units.size());
  double least = INFINITY;
  for (const ByVariable<double>& state : states) {
    for (Index i = 0; i < units.size(); ++i) place[i] = state.At(PositionOf(i)) / units[i];
    if (const double potential = analysis.At(values, place).potential; potential < least) {
      least = potential;
      lowest = place;
    }
  }
  std::optional<VectorXd> rest = lowest.size() > 0 ? analysis.Rest(values, lowest) : std::nullopt;
  for (Index i = 0; rest && i < units.size(); ++i) {
    const double position = (*rest)[i] * units[i], width = scales[i].highest - scales[i].lowest;
    if (position < scales[i].lowest - width || position > scales[i].highest + width)
      return std::nullopt;
    place = *rest;
    place[i] -= kTurn * std::round(position / kTurn - 0.25) / units[i];
    const Linearised here = analysis.At(values, *rest);
    if (width > kTurn && std::abs(analysis.At(values, place).potential - here.potential) <
                             kZero * here.stiffness.norm())
      rest = place;
  }
  return rest;
}

}  // namespace

SmallOscillations FindSmallOscillations(const Rig& rig, std::span<const double> covariance,
                                        const std::vector<ByVariable<double>>& states,
                                        const std::vector<Scale>& scales) {
  const Analysis analysis(rig, states, scales);
  const Series values = rig.values();
  const std::optional<VectorXd> rest = FindRest(analysis, values, states, scales);
  const Series figures = rest ? analysis.Figures(values, *rest) : Series();
  if (figures.empty()) return {};

  // Errors follow from the slopes by each parameter.
  const Index count = covariance.empty() ? 0 : std::ssize(values);
  const Eigen::Map<const MatrixXd> spread(covariance.data(), count, count);
  MatrixXd slopes = MatrixXd::Zero(count, std::ssize(figures));
  for (Index id = 0; id < count; ++id) {
    Series moved = values;
    const double nudge = 1e-6 * (std::abs(values[id]) + std::sqrt(std::abs(spread(id, id))));
    moved[id] += nudge;
    const Series there = analysis.Figures(moved, *rest);
    for (size_t k = 0; k < figures.size() && there.size() == figures.size(); ++k)
      slopes(id, k) = (there[k] - figures[k]) / nudge;
  }
  const auto measured = [&](size_t k) {
    return Measured{figures[k],
                    std::sqrt(std::abs(slopes.col(k).dot(spread.lazyProduct(slopes.col(k)))))};
  };
  SmallOscillations found{.equivalent_damping = analysis.equivalent()};
  for (size_t i = 0; i < scales.size(); ++i) {
    Measured& at = found.rest.emplace_back(measured(i));
    // Where the law's form puts the rest at zero, the search for it leaves only rounding.
    for (double* figure : {&at.value, &at.standard_error})
      *figure = std::abs(*figure) < kZero * scales[i].position ? 0 : *figure;
  }
  for (size_t k = scales.size(); k < figures.size(); k += 2)
    found.modes.push_back({measured(k), measured(k + 1)});
  return found;
}

}  // namespace leastaction
