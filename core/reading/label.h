#pragma once

#include <string>
#include <string_view>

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
};

Label ParseLabel(std::string_view header);

}  // namespace leastaction
