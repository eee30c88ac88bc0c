#pragma once

#include "core/select/evidence.h"

namespace leastaction {

// The one place that sets a verdict. Its reason quotes the figure that decided it and, short of a
// law, names the likely cause and what to try.
Judgement Judge(const Evidence& evidence);

Judgement JudgeArm(const ArmEvidence& evidence);

// For a search that reached no model.
Judgement JudgeNothing();

// Whether functions that the search did not have could mend what the judge finds wanting.
bool MayLackAFunction(const Evidence& evidence);

}  // namespace leastaction
