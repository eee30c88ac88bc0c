#include "core/estimate/signals.h"

namespace leastaction {

std::vector<Variable> SignalsOf(const Motion& motion) {
  std::vector<Variable> signals{{Quantity::kTime}};
  for (int i = 0; i < motion.size(); ++i) {
    if (!motion.coordinates[i].force.empty()) signals.push_back({Quantity::kForce, i});
  }
  for (int k = 0; k < std::ssize(motion.inputs); ++k) signals.push_back({Quantity::kInput, k});
  return signals;
}

bool MovesUnseenZero(const Motion& motion, const Term& term) {
  for (int i = 0; i < motion.size() && term.kind == TermKind::kLagrangian; ++i) {
    // One that turns round has no rest that its integral could be centred on.
    const Scale& scale = motion.scales[i];
    if (motion.coordinates[i].measure == Measure::kPosition || scale.slowest * scale.fastest > 0)
      continue;
    if (term.shape == Position(i) || term.shape == Sin(motion.radians[i] * Position(i)))
      return true;
  }
  return false;
}

double ValueAt(const Piece& piece, Variable x, double t) {
  switch (x.quantity) {
    case Quantity::kPosition:
      return piece.Position(x.coordinate, t);
    case Quantity::kVelocity:
      return piece.Velocity(x.coordinate, t);
    case Quantity::kAcceleration:
      return piece.Acceleration(x.coordinate, t);
    case Quantity::kForce:
      return piece.Force(x.coordinate, t);
    case Quantity::kInput:
      return piece.Input(x.coordinate, t);
    default:
      return t;
  }
}

}  // namespace leastaction
