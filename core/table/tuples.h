#pragma once

#include <string_view>
#include <vector>

#include "core/table/table.h"

namespace leastaction {

// For each column of text whose cells are points, such as "(1392, 685)", appends a column for each
// axis. `labels` are the texts, by their numbers.
void AppendAxesOfPoints(const std::vector<std::string_view>& labels, size_t most_columns,
                        Table& table);

}  // namespace leastaction
