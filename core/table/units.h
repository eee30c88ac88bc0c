#pragma once

#include <optional>
#include <string_view>

// The words of a header that both finding it and reading it go by.
namespace leastaction {

enum class Dimension { kUnknown, kTime, kAngle, kLength, kRate, kForce, kOther };

struct Unit {
  Dimension dimension;
  double
      factor;  // To seconds, radians, radians per second or newtons. Other units keep their size.
};

std::optional<Unit> FindUnit(std::string_view text);

// `word` is in lower case.
bool IsClockWord(std::string_view word);

}  // namespace leastaction
