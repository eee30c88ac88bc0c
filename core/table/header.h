#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "core/table/dialect.h"

namespace leastaction {

struct PreambleLine {
  std::string_view text;
  size_t number;
};

struct Header {
  std::vector<std::string> names;  // One for each column; empty where there is no header.
  size_t line = 0;
  size_t lines_used = 0;
};

// Picks the names out of the lines above the data. A row of units below them, or of run titles
// above them, is joined to them.
Header FindHeader(const std::vector<PreambleLine>& preamble, const Dialect& dialect);

}  // namespace leastaction
