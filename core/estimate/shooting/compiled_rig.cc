#include "core/estimate/shooting/compiled_rig.h"

#include <algorithm>
#include <cmath>

#include "core/estimate/signals.h"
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

CompiledRig::CompiledRig(const Motion& motion, Rig rig) : motion_(motion), rig_(std::move(rig)) {
  CompileDynamics();
  CompileSensors();
}

void CompiledRig::CompileDynamics() {
  const size_t n = motion_.size();
  const size_t parameters = rig_.parameters().size();
  Tape tape;
  const Dynamics dynamics(tape, rig_);
  const auto with_friction = [&](size_t which) {
    Dynamics::Values force = dynamics.force;
    for (size_t k = 0; k < dynamics.contacts.size(); ++k) {
      const Dynamics::DryContact& contact = dynamics.contacts[k];
      const Tape::Value steepness = tape.Input(ParameterOf(parameters + 2 * k + which));
      Dynamics::Rub(tape, contact, tape.Call(Code::kClamp, tape.Mul(contact.slip, steepness)),
                    force);
    }
    return force;
  };
  const Dynamics::Values accelerations = dynamics.Solve(tape, with_friction(0));
  accelerations_ = tape.Compile(accelerations);
  contacts_ = tape.Compile(DescribeContacts(tape, dynamics));
  const Dynamics::Values force = with_friction(1);
  Dynamics::Values slopes;
  for (size_t k = 0; k < 2 * n + parameters; ++k) {
    const Variable unknown = k < 2 * n ? StateOf(k, n) : ParameterOf(k - 2 * n);
    std::ranges::copy(dynamics.SolveSlope(tape, force, accelerations, unknown),
                      std::back_inserter(slopes));
  }
  slopes_ = tape.Compile(slopes);
}

void CompiledRig::CompileSensors() {
  Tape tape;
  Dynamics::Values shown, slopes;
  for (int i = 0; i < motion_.size(); ++i) shown.push_back(tape.Insert(motion_.Shown(i)));
  for (size_t k = 0; k < rig_.parts().size(); ++k) {
    const Term& term = rig_.model().terms[k];
    if (term.kind != TermKind::kSensor) continue;
    const Tape::Value coefficient = tape.Insert(rig_.parts()[k].coefficient);
    const Tape::Value part = tape.Mul(coefficient, tape.Insert(rig_.parts()[k].shape));
    shown[term.column] = tape.Add(shown[term.column], part);
  }
  sensors_ = tape.Compile(shown);
  for (const Variable x : sensors_.used_inputs) {
    if (IsSignal(x)) continue;
    if (x.quantity != Quantity::kParameter)
      sensor_order_ = std::max(sensor_order_, static_cast<int>(x.quantity));
    for (size_t column = 0; column < shown.size(); ++column) {
      const Tape::Value slope = tape.Derivative(shown[column], x);
      if (slope == Tape::kZero) continue;
      slopes.push_back(slope);
      sensor_slope_list_.push_back({column, x});
    }
  }
  sensor_slopes_ = tape.Compile(slopes);
}

// Dry friction turns over within about one step, and evenly on both sides of zero slip. After the
// parameters come two steepnesses for each contact: the one that does this, and the one for the
// slopes. Near rest the first makes the steps chatter, and their derivatives would explode.
Series CompiledRig::Settings(const Series& values, const Segment& segment, double step) const {
  constexpr int kProbes = 7;
  Series settings = values;
  if (contacts_.output_count == 0) return settings;
  const Piece& piece = motion_.pieces[segment.piece];
  thread_local ByVariable<double> inputs;
  inputs.Set(Quantity::kParameter, values);
  Series outputs(contacts_.output_count), squares(outputs.size());
  for (int probe = 0; probe < kProbes; ++probe) {
    const double t = std::lerp(piece.times[segment.begin], piece.times[segment.end - 1],
                               (probe + 0.5) / kProbes);
    for (const Variable x : contacts_.used_inputs) {
      if (x.quantity != Quantity::kParameter) inputs[x] = ValueAt(piece, x, t);
    }
    contacts_.RunOne(inputs, outputs);
    for (size_t k = 0; k < outputs.size(); ++k) squares[k] += Square(outputs[k]) / kProbes;
  }
  for (size_t k = 0; k < squares.size(); k += 2) {
    const double width = 0.5 * std::sqrt(squares[k]) * motion_.frequency * step + 1e-300;
    settings.insert(settings.end(),
                    {1 / width, 1 / std::max(width, std::sqrt(squares[k + 1]) * step)});
  }
  return settings;
}

}  // namespace leastaction
