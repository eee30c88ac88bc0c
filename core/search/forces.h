#pragma once

#include <optional>
#include <vector>

#include "core/expression/algebra.h"
#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// The work of each input, and of an unrecorded drive in its two phases, on each coordinate.
std::vector<Term> ForceTerms(const Motion& motion);

// With each a cos ωt + b sin ωt as one cosine.
std::vector<Term> WithJoinedPhases(std::vector<Term> terms);

// The drive's term with the sine for its cosine, or the other way round. Nothing for another term.
std::optional<Term> OtherPhase(const Term& term);

inline bool IsDrive(const Term& term) {
  return term.kind == TermKind::kForce && Contains(term.shape, Variable{Quantity::kTime});
}

}  // namespace leastaction
