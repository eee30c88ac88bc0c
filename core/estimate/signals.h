// The recorded motion, as values for the variables of expressions.
#pragma once

#include <vector>

#include "core/expression/by_variable.h"
#include "core/motion/motion.h"

namespace leastaction {

// The variables that a rig is given and does not decide: measured forces and inputs, and the time.
std::vector<Variable> SignalsOf(const Motion& motion);

inline bool IsSignal(Variable x) {
  return x.quantity >= Quantity::kForce && x.quantity != Quantity::kParameter;
}

// A signal, or the smoothed state, at the time t.
double ValueAt(const Piece& piece, Variable x, double t);

}  // namespace leastaction
