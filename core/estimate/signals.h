// The recorded motion, as values for the variables of expressions.
#pragma once

#include <vector>

#include "core/expression/by_variable.h"
#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// The variables that a rig is given and does not decide: measured forces and inputs, and the time.
std::vector<Variable> SignalsOf(const Motion& motion);

inline bool IsSignal(Variable x) {
  return x.quantity >= Quantity::kForce && x.quantity != Quantity::kParameter;
}

// Whether the term only moves the rest of a coordinate that is sensed as a rate or an acceleration.
// No sample shows that, and its zero is at the rest.
bool MovesUnseenZero(const Motion& motion, const Term& term);

// A signal, or the smoothed state, at the time t.
double ValueAt(const Piece& piece, Variable x, double t);

}  // namespace leastaction
