#pragma once

#include "core/reading/sheet.h"

namespace leastaction {

// Leaves out the would-be coordinates that are empty or constant, or whose names say that they are
// something else.
void LeaveOutByAppearance(Sheet& sheet);

// Leaves out the would-be coordinates that are rates or copies of others, or only noise beside
// them.
void LeaveOutDerived(Sheet& sheet);

bool IsConstant(const Sheet& sheet, size_t channel);

// The slope of `rate` against the rate of `position`, and how much of it that leaves unexplained.
Line CompareWithRate(const Sheet& sheet, size_t position, size_t rate);

}  // namespace leastaction
