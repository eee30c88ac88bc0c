// From a stored dataset to a job's outcome.
#pragma once

#include <functional>
#include <stop_token>

#include "server/config.h"
#include "server/store/dataset_store.h"

namespace leastaction::server {

// Returns the final state with the result or the error. A StoreError is no fault of the job's, and
// is passed on.
v1::Job RunFit(DatasetStore& store, const Config& config, const v1::Job& job, int threads,
               const std::function<void(v1::Progress)>& report, const std::stop_token& stop);

}  // namespace leastaction::server
