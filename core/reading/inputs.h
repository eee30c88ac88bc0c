#pragma once

#include <optional>
#include <string>

#include "core/reading/recording.h"

namespace leastaction {

// Leaves out the inputs that only follow the motion, as a force sensor on a spring does, or that do
// not help to explain it.
void ScreenInputs(Recording& recording);

// Finds which of them are faint.
void WeighInputs(Recording& recording);

// These two take a channel out of the recording, and tell its report why.
void LeaveOutInput(Recording& recording, size_t k, const std::string& why);
void LeaveOutCoordinate(Recording& recording, size_t i, const std::string& why);

// The one coordinate that swings with a single amplitude or not at all, as only a motor makes it.
// With `switched`, it must do both.
std::optional<size_t> FindMotor(const Recording& recording, bool switched);

// Makes a coordinate an input.
void TurnIntoInput(Recording& recording, size_t i);

// Gives the columns of a coordinate or an input another role.
void Reassign(Report& report, const std::string& name, Role role, const std::string& why);

}  // namespace leastaction
