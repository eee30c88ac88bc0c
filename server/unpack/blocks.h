// Finds the tables on a sheet, among its notes, settings and summaries.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "server/unpack/allowance.h"
#include "server/unpack/part.h"

namespace leastaction::unpack {

// No run is shorter, so fewer rows are a summary or a list of settings.
inline constexpr size_t kFewestRows = 12;

// One cell. Rows and columns count from zero.
struct Entry {
  uint32_t row = 0, column = 0;
  bool value = false;  // A number or a time, rather than text.
  std::string text;
};

// At least one part, with no name. Each row stands on the line of its number, and what lies above
// a table's header is a comment, for the sake of a rate that it may state.
std::vector<Part> TablesAmong(std::vector<Entry> entries, Allowance& allowance);

}  // namespace leastaction::unpack
