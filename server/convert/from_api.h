// The API's messages as the core's types. Each throws InputError for a value that cannot be used.
#pragma once

#include <string>

#include "core/discover.h"
#include "core/reading/interpret.h"
#include "core/table/read_table.h"
#include "leastaction/v1/job.pb.h"

namespace leastaction::server {

TableOptions TableOptionsFrom(const v1::ReadOptions& options);
ColumnOptions ColumnOptionsFrom(const v1::ReadOptions& options);
Options OptionsFrom(const v1::FitOptions& options, const Limits& limits);
// With the error bars that the message holds.
Model ModelFrom(const v1::Model& model, const Limits& limits);

}  // namespace leastaction::server
