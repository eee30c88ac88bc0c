#pragma once

#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "core/table/table.h"
#include "leastaction/v1/dataset.pb.h"
#include "server/config.h"
#include "server/jobs/cell_budget.h"

namespace leastaction::server {

// The tables that hold the motion in a workbook, an array file or an archive. The first one's notes
// say what was chosen. Throws InputError or Interrupted.
std::vector<Table> ReadPackedFile(std::string bytes, const std::string& name,
                                  const v1::ReadOptions& options, const Config& config,
                                  const Deadline& deadline, CellBudget& budget);

}  // namespace leastaction::server
