#include "server/jobs/read_dataset.h"

#include <bit>
#include <cmath>
#include <cstring>

#include "core/base/error.h"
#include "core/table/signature.h"
#include "server/convert/from_api.h"
#include "server/jobs/packed_file.h"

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
                              const v1::ReadOptions& options, const Config& config,
                              const Deadline& deadline) {
  std::vector<Table> tables;
  CellBudget budget;
  for (int f = 0; f < dataset.files_size(); ++f) {
    if (deadline.passed()) throw Interrupted();
    const v1::File& file = dataset.files(f);
    std::string bytes = store.ReadFile(dataset, f);
    if (!file.columns().empty()) {
      tables.push_back(SampleTable(file, bytes));
    } else if (ContainerOf(bytes) != Container::kNone) {
      std::ranges::move(
          ReadPackedFile(std::move(bytes), file.name(), options, config, deadline, budget),
          std::back_inserter(tables));
    } else {
      tables.push_back(ReadTable(std::move(bytes), file.name(), TableOptionsFrom(options),
                                 config.limits, deadline));
      budget.Count(tables.back(), file.size_bytes());
      if (!options.sheet().empty())
        tables.back().notes.emplace_back("It is plain text, so --sheet does not apply to it.");
    }
    budget.Check();
  }
  return tables;
}

Recording ReadDataset(DatasetStore& store, const v1::Dataset& dataset,
                      const v1::ReadOptions& options, const Config& config,
                      const Deadline& deadline) {
  return Interpret(ReadTables(store, dataset, options, config, deadline),
                   ColumnOptionsFrom(options), config.limits, deadline);
}

}  // namespace leastaction::server
