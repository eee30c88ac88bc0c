// How well a saved law holds on another recording.
#pragma once

#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/findings.h"
#include "core/reading/interpret.h"

namespace leastaction {

enum class Standing {
  kHolds,
  kChanged,  // The form holds, with other numbers.
  kBroken,   // No numbers make the form follow the recording.
};

// One number of a model, as saved and as a recording has it.
struct Shift {
  double deviations() const { return (measured - saved) / standard_error; }

  Term term;           // Whose coefficient it is, or that it stands in.
  bool inner = false;  // A constant inside the term.
  double saved = 0, measured = 0;
  double standard_error = 0;  // Of the difference.
  bool moved = false;
  std::string name;  // For an arm, such as "MX of q2". The numbers are then that parameter's.
};

struct Score {
  Standing standing = Standing::kBroken;
  std::string reason;
  Validation validation;   // Of the model as it was saved, and so are the free runs.
  Series free_run_errors;  // RMS, by coordinate.
  double free_run_relative_error = 0;
  std::vector<Trace> traces;
  std::vector<Shift> shifts;
  Reading reading;
  TorqueFit torques;  // They take the place of the forecasts and the free runs.
};

// Fills in what the options leave open, so that a file is read as the model's own was. Where that
// gives other coordinates, `strictly` names them too.
ColumnOptions OptionsFor(const Model& model, ColumnOptions options, bool strictly);

// Throws InputError where the recording lacks a channel of the model, and Interrupted once the
// deadline has passed.
Score ScoreModel(const Model& model, Recording recording, const Deadline& deadline = {});

}  // namespace leastaction
