#include "core/table/tuples.h"

#include <fmt/format.h>

#include <cmath>

#include "core/table/cell.h"

namespace leastaction {
namespace {

Series PointIn(std::string_view text) {
  if (text.size() < 5 || (text[0] != '(' && text[0] != '[')) return {};
  std::vector<std::string_view> cells;
  SplitCells(text.substr(1, text.size() - 2), text.find(',') == std::string_view::npos ? ' ' : ',',
             cells);
  Series point;
  for (const std::string_view cell : cells) {
    const Cell parsed = ParseCell(cell, '.');
    if (parsed.kind != Cell::Kind::kNumber || point.size() == 3) return {};
    point.push_back(parsed.value);
  }
  return point;
}

}  // namespace

void AppendAxesOfPoints(const std::vector<std::string_view>& labels, size_t most_columns,
                        Table& table) {
  const size_t rows = table.rows();
  for (size_t c = 0, width = table.columns.size(); c < width && rows > 0; ++c) {
    if (table.columns[c].type != CellType::kLabel) continue;
    const auto point_at = [&](size_t row) {
      const double label = table.columns[c].values[row];
      return std::isnan(label) ? Series() : PointIn(labels[static_cast<size_t>(label)]);
    };
    const size_t axes = point_at(rows / 2).size(), first = table.columns.size();
    if (axes < 2 || first + axes > most_columns) continue;
    for (size_t k = 0; k < axes; ++k)
      table.columns.push_back({fmt::format("{} {}", "xyz"[k], table.columns[c].header),
                               CellType::kNumber, Series(rows, NAN)});
    for (size_t row = 0; row < rows; ++row) {
      const Series point = point_at(row);
      for (size_t k = 0; k < axes && point.size() == axes; ++k)
        table.columns[first + k].values[row] = point[k];
    }
  }
}

}  // namespace leastaction
