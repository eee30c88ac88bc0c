#pragma once

#include "core/expression/program.h"

namespace leastaction {

// The place of entry (i, j) of a symmetric matrix that is stored by the rows of its lower half.
constexpr int LowerIndex(int i, int j) { return i < j ? j * (j + 1) / 2 + i : i * (i + 1) / 2 + j; }

// Solves M x = f for n unknowns. The parameters are f and then M. The outputs are x, −x, the pivots
// of L D Lᵀ, one that is zero only where M is safely positive definite, and then M⁻¹.
Program CompileMassSolver(int n);

}  // namespace leastaction
