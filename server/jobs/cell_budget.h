#pragma once

#include <algorithm>

#include "core/base/error.h"
#include "core/table/table.h"

namespace leastaction::server {

// Holds all of a dataset's tables to what the reader allows one: short rows are padded, and each
// file may inflate to the limit of a whole upload.
class CellBudget {
 public:
  void Count(const Table& table, size_t text_bytes) {
    cells_ += table.rows() * table.columns.size();
    bytes_ += text_bytes;
  }

  void Check() const {
    constexpr size_t kAlwaysAllowed = size_t{1} << 22, kMost = size_t{1} << 27;
    if (cells_ > std::min(kAlwaysAllowed + bytes_, kMost))
      throw LimitError("the tables have too many cells in all, with their empty ones; send fewer");
  }

 private:
  size_t cells_ = 0, bytes_ = 0;
};

}  // namespace leastaction::server
