#include "core/reading/encoder.h"

#include <algorithm>
#include <array>

#include "core/base/text.h"
#include "core/reading/label.h"

namespace leastaction {

bool CountsAnAngle(const Coordinate& coordinate) {
  const std::string header = Lower(coordinate.header);
  const auto has = [&](const char* word) { return header.find(word) != std::string::npos; };
  return !coordinate.angle && coordinate.measure == Measure::kPosition && !has("linear") &&
         ParseLabel(coordinate.header).dimension != Dimension::kLength &&
         std::ranges::any_of(std::array{"encoder", "count", "tick", "pulse"}, has);
}

}  // namespace leastaction
