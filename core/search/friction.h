// The terms of R. Each is bounded, so that it takes energy out, or else only feeds it in.
#pragma once

#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

Term FrictionTerm(Expr shape);

// Viscous, dry and quadratic friction, on each coordinate and between pairs.
std::vector<Term> FrictionTerms(const Motion& motion);

// What machines add to those: viscous friction in one direction only, and Stribeck's dip at a few
// speeds.
std::vector<Term> MachineFrictionTerms(const Motion& motion, int i, bool dry);

// Negative viscous friction, and the terms of van der Pol and Rayleigh that limit what it feeds in.
std::vector<Term> SelfExcitationTerms(int i, const Expr& distance);

// Whether a difference of the two coordinates can mean anything.
bool Commensurate(const Motion& motion, int i, int j);

}  // namespace leastaction
