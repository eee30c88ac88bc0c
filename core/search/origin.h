// The point that powers of the coordinates are measured from.
#pragma once

#include <optional>
#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// An origin within this many standard deviations of the motion from zero is zero.
inline constexpr double kNearZero = 0.02;

// Where the forces on a system at rest balance, or `otherwise` for a coordinate where they do not.
Series Equilibrium(const Motion& motion, const Expr& lagrangian, const Series& otherwise);

// The same law with its springs measured from their rest, if it has linear terms and that takes no
// more parameters.
std::optional<std::vector<Term>> Centred(const Motion& motion, const std::vector<Term>& terms);

}  // namespace leastaction
