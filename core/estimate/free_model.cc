#include "core/estimate/free_model.h"

#include <cmath>

#include "core/mechanics/dynamics.h"

namespace leastaction {

FreeModel::FreeModel(const Motion& motion, Model model, bool free)
    : motion_(motion), model_(std::move(model)) {
  Tape tape(motion.size());
  Dynamics::Values unknowns;
  for (const Quantity quantity : {Quantity::kPosition, Quantity::kVelocity}) {
    for (int i = 0; i < motion.size(); ++i) unknowns.push_back(tape.Input({quantity, i}));
  }
  const auto parameter = [&](double value) {
    unknowns.push_back(tape.ExtraInput(initial_.size()));
    initial_.push_back(value);
    return unknowns.back();
  };
  Dynamics::Values coefficients, slips;
  for (const Term& term : model_.terms) {
    coefficients.push_back(free && !term.fixed ? parameter(term.coefficient)
                                               : tape.Constant(term.coefficient));
    if (term.IsDryFriction()) slips.push_back(tape.Insert(term.shape.Argument()));
  }
  slips_ = tape.Compile(slips);
  if (free) constants_ = TunableMagnitudes(model_.terms);
  std::vector<Tape::Parameter> inner;
  for (const double constant : constants_) inner.push_back({constant, parameter(constant)});

  const Dynamics dynamics(tape, model_, coefficients, inner);
  Dynamics::Values force = dynamics.force;
  for (size_t k = 0; k < dynamics.contacts.size(); ++k) {
    const Dynamics::DryContact& contact = dynamics.contacts[k];
    const Tape::Value sign =
        tape.Call(Code::kClamp, tape.Mul(contact.slip, tape.ExtraInput(initial_.size() + k)));
    const Tape::Value friction = tape.Mul(contact.strength, sign);
    for (size_t i = 0; i < force.size(); ++i)
      force[i] = tape.Sub(force[i], tape.Mul(friction, contact.direction[i]));
  }
  const Dynamics::Values accelerations = dynamics.Solve(tape, force);
  accelerations_ = tape.Compile(accelerations);
  Dynamics::Values slopes;
  for (const Tape::Value unknown : unknowns) {
    const Dynamics::Values more = dynamics.SolveSlope(tape, force, accelerations, unknown);
    slopes.insert(slopes.end(), more.begin(), more.end());
  }
  slopes_ = tape.Compile(slopes);
}

Model FreeModel::WithParameters(const Series& parameters) const {
  Model model = model_;
  if (parameters.empty()) return model;
  const Series constants(parameters.end() - std::ssize(constants_), parameters.end());
  size_t next = 0;
  for (Term& term : model.terms) {
    if (!term.fixed) term.coefficient = parameters[next++];
    if (constants.empty()) continue;
    const auto [factor, shape] =
        SplitCoefficient(ReplaceMagnitudes(term.shape, constants_, constants));
    term.shape = shape;
    term.coefficient *= factor.root().value;
  }
  return model;
}

// Dry friction turns over within about one step, and evenly on both sides of zero slip. After the
// parameters comes the steepness that does this for each contact.
Series FreeModel::Extras(const Series& parameters, const Segment& segment, double step) const {
  constexpr int kProbes = 7;
  Series extras = parameters;
  if (slips_.output_count == 0) return extras;
  const Piece& piece = motion_.pieces[segment.piece];
  const size_t n = motion_.size();
  Series inputs(4 * n), slips(slips_.output_count), squares(slips.size());
  for (int probe = 0; probe < kProbes; ++probe) {
    const double t = std::lerp(piece.times[segment.begin], piece.times[segment.end - 1],
                               (probe + 0.5) / kProbes);
    for (const uint32_t i : slips_.used_inputs)
      inputs[i] = i < n ? piece.Position(i, t) : piece.Velocity(i % n, t);
    slips_.RunOne(inputs, slips);
    for (size_t k = 0; k < slips.size(); ++k) squares[k] += Square(slips[k]) / kProbes;
  }
  for (const double square : squares)
    extras.push_back(1 / (0.5 * std::sqrt(square) * motion_.frequency * step + 1e-300));
  return extras;
}

}  // namespace leastaction
