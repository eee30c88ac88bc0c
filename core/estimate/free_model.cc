#include "core/estimate/free_model.h"

#include <algorithm>
#include <cmath>

#include "core/mechanics/dynamics.h"

namespace leastaction {
namespace {

// For each dry contact, its slip and the rate at which its friction alone would change that.
Dynamics::Values DescribeContacts(Tape& tape, const Dynamics& dynamics) {
  Dynamics::Values outputs;
  for (const Dynamics::DryContact& contact : dynamics.contacts) {
    const Dynamics::Values response = dynamics.Solve(tape, contact.direction);
    Tape::Value mobility = Tape::kZero;
    for (size_t i = 0; i < response.size(); ++i)
      mobility = tape.Add(mobility, tape.Mul(response[i], contact.direction[i]));
    outputs.insert(outputs.end(), {contact.slip, tape.Mul(contact.strength, mobility)});
  }
  return outputs;
}

}  // namespace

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
  Dynamics::Values coefficients;
  for (const Term& term : model_.terms) {
    coefficients.push_back(free && !term.fixed ? parameter(term.coefficient)
                                               : tape.Constant(term.coefficient));
  }

  if (free) constants_ = TunableMagnitudes(model_.terms);
  std::vector<Tape::Parameter> inner;
  for (const double constant : constants_) inner.push_back({constant, parameter(constant)});

  const Dynamics dynamics(tape, model_, coefficients, inner);
  const auto with_friction = [&](size_t which) {
    Dynamics::Values force = dynamics.force;
    for (size_t k = 0; k < dynamics.contacts.size(); ++k) {
      const Dynamics::DryContact& contact = dynamics.contacts[k];
      const Tape::Value steepness = tape.ExtraInput(initial_.size() + 2 * k + which);
      const Tape::Value friction =
          tape.Mul(contact.strength, tape.Call(Code::kClamp, tape.Mul(contact.slip, steepness)));
      for (size_t i = 0; i < force.size(); ++i)
        force[i] = tape.Sub(force[i], tape.Mul(friction, contact.direction[i]));
    }
    return force;
  };
  const Dynamics::Values accelerations = dynamics.Solve(tape, with_friction(0));
  accelerations_ = tape.Compile(accelerations);
  contacts_ = tape.Compile(DescribeContacts(tape, dynamics));
  const Dynamics::Values force = with_friction(1);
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
// parameters come two steepnesses for each contact: the one that does this, and the one for the
// slopes. Near rest the first makes the steps chatter, and their derivatives would explode.
Series FreeModel::Extras(const Series& parameters, const Segment& segment, double step) const {
  constexpr int kProbes = 7;
  Series extras = parameters;
  if (contacts_.output_count == 0) return extras;
  const Piece& piece = motion_.pieces[segment.piece];
  const size_t n = motion_.size();
  Series inputs(4 * n), values(contacts_.output_count), squares(values.size());
  inputs.insert(inputs.end(), parameters.begin(), parameters.end());
  for (int probe = 0; probe < kProbes; ++probe) {
    const double t = std::lerp(piece.times[segment.begin], piece.times[segment.end - 1],
                               (probe + 0.5) / kProbes);
    for (const uint32_t i : contacts_.used_inputs) {
      if (i < 2 * n) inputs[i] = i < n ? piece.Position(i, t) : piece.Velocity(i - n, t);
    }
    contacts_.RunOne(inputs, values);
    for (size_t k = 0; k < values.size(); ++k) squares[k] += Square(values[k]) / kProbes;
  }
  for (size_t k = 0; k < squares.size(); k += 2) {
    const double width = 0.5 * std::sqrt(squares[k]) * motion_.frequency * step + 1e-300;
    extras.insert(extras.end(), {1 / width, 1 / std::max(width, std::sqrt(squares[k + 1]) * step)});
  }
  return extras;
}

}  // namespace leastaction
