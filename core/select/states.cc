#include "core/select/states.h"

#include <algorithm>

#include "core/base/random.h"
#include "core/estimate/signals.h"
#include "core/mechanics/dynamics.h"
#include "core/policy.h"

namespace leastaction {
namespace {

std::vector<Series> Run(const Program& program, const States& states) {
  std::vector<Series> results(program.output_count);
  Series outputs(program.output_count);
  for (const ByVariable<double>& state : states) {
    program.RunOne(state, outputs);
    for (size_t j = 0; j < outputs.size(); ++j) results[j].push_back(outputs[j]);
  }
  return results;
}

}  // namespace

States RecordedStates(const Motion& motion, size_t count) {
  std::vector<Variable> variables = SignalsOf(motion);
  for (int k = 0; k < 2 * motion.size(); ++k) variables.push_back(StateOf(k, motion.size()));
  // An even stride could keep step with the motion.
  Random random(0);
  States states(count);
  for (size_t k = 0; k < count; ++k) {
    const Piece& piece = motion.pieces[k * motion.pieces.size() / count];
    const double t = std::lerp(piece.times[2], piece.times.end()[-3], random.Uniform());
    for (const Variable x : variables) states[k][x] = ValueAt(piece, x, t);
  }
  return states;
}

States Beside(const States& recorded, int coordinates) {
  Random random(1);
  States states = recorded;
  for (ByVariable<double>& state : states) {
    for (int k = 0; k < 2 * coordinates; ++k) {
      const Variable x = StateOf(k, coordinates);
      const double other = random.Pick(recorded).At(x);
      state[x] = std::lerp(state[x], other, random.Uniform(0, policy::kBesideShare));
    }
  }
  return states;
}

std::vector<Series> AccelerationsAt(const Model& model, const States& states) {
  Tape tape;
  const Dynamics dynamics(tape, {model, Rig::Freedom::kNone});
  Dynamics::Values force = dynamics.force;
  for (const Dynamics::DryContact& contact : dynamics.contacts)
    Dynamics::Rub(tape, contact, tape.Call(Code::kSign, contact.slip), force);
  return Run(tape.Compile(dynamics.Solve(tape, force)), states);
}

bool HasPositiveMass(const Model& model, const States& states) {
  Tape tape;
  const Dynamics dynamics(tape, {model, Rig::Freedom::kNone});
  return std::ranges::all_of(
      Run(tape.Compile(dynamics.InversePivots()), states), [](const Series& pivots) {
        return std::ranges::none_of(pivots,
                                    [](double pivot) { return pivot <= 0 || std::isinf(pivot); });
      });
}

}  // namespace leastaction
