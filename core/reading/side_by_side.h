#pragma once

#include <vector>

#include "core/reading/label.h"
#include "core/reading/layout.h"

namespace leastaction {

// As "t2" and "x2" are, or "Time Run #2" and "Angle Run #2".
bool AreNumberedAlike(const Label& a, const Label& b);

// Sorts the columns that are not `taken` into the runs that stand side by side in the table.
std::vector<Layout::Group> GroupIntoRuns(const Table& table, const std::vector<Label>& labels,
                                         const std::vector<bool>& taken,
                                         const std::vector<size_t>& clocks);

}  // namespace leastaction
