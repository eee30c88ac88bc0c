#pragma once

#include <vector>

#include "core/reading/interpret.h"

namespace leastaction {

// Of the tables in one workbook or archive, the places of those that hold the motion: the likeliest
// one, and those with the same columns, which are runs. `hidden` ones come after all others.
std::vector<size_t> ChooseTables(const std::vector<Table>& tables, const std::vector<bool>& hidden,
                                 const ColumnOptions& options);

}  // namespace leastaction
