#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "core/table/units.h"

namespace leastaction {

// What a column's header says. "Angle, Ch 1 (deg) Run #2" has the stem "Angle, Ch 1", the unit
// "deg" and the run "2".
struct Label {
  std::string stem;
  std::string unit;
  std::string run;
  std::string word;  // The stem's first word, in lower-case ASCII.
  Dimension dimension = Dimension::kUnknown;
  double factor = 1;  // As for a Unit.

  bool NamesTime() const;
  bool NamesTrial() const;
  bool NamesCounter() const;
  bool NamesAngle() const;
  bool NamesPosition() const;
  bool NamesRate() const;
  bool NamesForce() const;
  bool NamesOtherQuantity() const;
  bool NamesAcceleration() const;
  bool NamesGyroscope() const;
  bool NamesDrive() const;       // A command, or a support that is moved.
  bool NamesElectrical() const;  // Which may drive the rig, or be its sensor's raw output.
  bool NamesUncertainty() const;
  bool NamesMagnitude() const;
  bool NamesSpectrum() const;

  // 'x', 'y' or 'z' for one axis of a marker or a sensor, and the rest of its name. Else '\0'.
  std::pair<char, std::string> Axis() const;
  // The stem without its numbers, which like columns share.
  std::string Pattern() const;
};

// `unit` is one that the file states elsewhere, for a header that has none.
Label ParseLabel(std::string_view header, std::string_view unit = {});

}  // namespace leastaction
