#include "core/table/table.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/text.h"

namespace leastaction {

std::string Table::Place(size_t row) const {
  const auto after = std::ranges::upper_bound(lines, row, {}, &LineMark::row);
  if (after == lines.begin()) return fmt::format("{}, sample {}", Quote(source), row + 1);
  const LineMark& mark = *(after - 1);
  return fmt::format("{}, line {}", Quote(source), mark.line + row - mark.row);
}

}  // namespace leastaction
