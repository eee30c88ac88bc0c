#pragma once

#include <string>

#include "core/base/deadline.h"
#include "core/base/limits.h"
#include "core/table/table.h"

namespace leastaction {

struct TableOptions {
  char separator = '\0';  // One of , ; | tab and space; '\0' detects it.
  char decimal = '\0';    // '.' or ','; '\0' detects it.
};

// Reads delimited text. Throws InputError, whose message names `source` and the line, or
// Interrupted once the deadline has passed.
Table ReadTable(std::string bytes, const std::string& source, const TableOptions& options = {},
                const Limits& limits = {}, const Deadline& deadline = {});

}  // namespace leastaction
