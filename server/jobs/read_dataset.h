#pragma once

#include "core/base/deadline.h"
#include "core/reading/recording.h"
#include "core/table/table.h"
#include "server/config.h"
#include "server/store/dataset_store.h"

namespace leastaction::server {

Recording ReadDataset(DatasetStore& store, const v1::Dataset& dataset,
                      const v1::ReadOptions& options, const Config& config,
                      const Deadline& deadline = {});

// Only as far as the columns of each file.
std::vector<Table> ReadTables(DatasetStore& store, const v1::Dataset& dataset,
                              const v1::ReadOptions& options, const Config& config,
                              const Deadline& deadline);

}  // namespace leastaction::server
