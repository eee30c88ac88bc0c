#pragma once

#include <string>
#include <string_view>

namespace leastaction {

enum class Dimension { kUnknown, kTime, kAngle, kLength, kRate, kForce, kOther };

// What a column's header says. "Angle, Ch 1 (deg) Run #2" has the stem "Angle, Ch 1", the unit
// "deg" and the run "2".
struct Label {
  std::string stem;
  std::string unit;
  std::string run;
  std::string word;  // The stem's first word, in lower-case ASCII.
  Dimension dimension = Dimension::kUnknown;
  double factor = 1;  // To seconds, radians or radians per second.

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

// A plain ASCII identifier that SymPy, Python and C all accept, or nothing if `text` has no
// letters.
std::string Identifier(std::string_view text);

// Whether the name means something else in one of those languages, or in our own expressions.
bool IsReserved(std::string_view name);

}  // namespace leastaction
