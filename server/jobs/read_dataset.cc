#include "server/jobs/read_dataset.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "server/convert/from_api.h"

namespace leastaction::server {
namespace {

Table SampleTable(const v1::File& file, const std::string& bytes) {
  static_assert(std::endian::native == std::endian::little, "samples are stored little-endian");
  Table table{.source = file.name(), .format = "numeric samples"};
  const size_t width = file.columns_size();
  const size_t rows = bytes.size() / sizeof(double) / width;
  for (const std::string& header : file.columns())
    table.columns.push_back({.header = header, .values = Series(rows)});
  for (size_t cell = 0; cell < rows * width; ++cell) {
    double value = 0;
    std::memcpy(&value, &bytes[cell * sizeof value], sizeof value);
    table.columns[cell % width].values[cell / width] = std::isfinite(value) ? value : NAN;
  }
  return table;
}

}  // namespace

std::vector<Table> ReadTables(DatasetStore& store, const v1::Dataset& dataset,
                              const v1::ReadOptions& options, const Limits& limits,
                              const Deadline& deadline) {
  std::vector<Table> tables;
  for (int f = 0; f < dataset.files_size(); ++f) {
    if (deadline.passed()) throw Interrupted();
    const v1::File& file = dataset.files(f);
    tables.push_back(file.columns().empty() ? ReadTable(store.ReadFile(dataset, f), file.name(),
                                                        TableOptionsFrom(options), limits, deadline)
                                            : SampleTable(file, store.ReadFile(dataset, f)));
  }
  return tables;
}

Recording ReadDataset(DatasetStore& store, const v1::Dataset& dataset,
                      const v1::ReadOptions& options, const Limits& limits,
                      const Deadline& deadline) {
  return Interpret(ReadTables(store, dataset, options, limits, deadline),
                   ColumnOptionsFrom(options), limits, deadline);
}

}  // namespace leastaction::server
