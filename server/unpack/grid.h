#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "server/unpack/allowance.h"
#include "server/unpack/blocks.h"
#include "server/unpack/part.h"

namespace leastaction::unpack {

// Whether a workbook's number format shows days as a date or a time. `code` is empty for one that
// is built in.
bool IsTimeFormat(size_t id, std::string_view code);

// The cells of one sheet. Rows and columns count from zero.
class Grid {
 public:
  explicit Grid(Allowance& allowance) : allowance_(allowance) {}

  void AddNumber(size_t row, size_t column, double value, bool time);
  void AddText(size_t row, size_t column, std::string_view text);
  // `computed` says that it has a value other than nothing or zero.
  void CountFormula(bool computed);

  // A part for each table in it, all under the sheet's name.
  std::vector<Part> Finish(const std::string& name, const std::string& format, bool hidden) &&;

 private:
  void Add(size_t row, size_t column, bool value, std::string text);

  Allowance& allowance_;
  std::vector<Entry> entries_;
  size_t formulas_ = 0;
  bool computed_ = false;
};

}  // namespace leastaction::unpack
