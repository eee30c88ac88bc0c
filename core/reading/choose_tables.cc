#include "core/reading/choose_tables.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/policy.h"
#include "core/reading/find_column.h"
#include "core/reading/label.h"
#include "core/reading/layout.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

constexpr size_t kFewestRows = 12;
constexpr size_t kRowsLookedAt = 1 << 16;

// The fields are in the order in which they count.
struct Promise {
  auto operator<=>(const Promise&) const = default;

  bool long_enough = false;
  bool has_named_columns = false;
  bool measured = false;
  bool moves = false;
  bool has_clock = false;
  bool visible = false;
  bool names_clock = false;
  bool positions = false;
};

// What apps and people compute from a recording swings as smoothly as it does.
bool IsDerived(const Table& table) {
  return std::ranges::any_of(table.columns, [&](const Column& column) {
    const std::string header = Lower(column.header);
    return header.find("correlation") != std::string::npos ||
           (&column == table.columns.data() &&
            (header.starts_with("freq") || header.starts_with("lag")));
  });
}

bool Moves(const Series& values) {
  Series rows(std::min(values.size(), kRowsLookedAt));
  std::iota(rows.begin(), rows.end(), 0.0);
  const Samples samples{rows, std::span(values).first(rows.size())};
  return !std::ranges::is_sorted(values) && Coherence(samples) > policy::kCoherent;
}

Promise PromiseOf(const Table& table, bool hidden, const ColumnOptions& options) {
  if (table.rows() < kFewestRows) return {};
  Promise promise{.long_enough = true, .measured = !IsDerived(table), .visible = !hidden};
  std::vector<std::string> headers;
  for (const Column& column : table.columns) {
    headers.push_back(column.header);
    const Label label = ParseLabel(column.header, column.unit);
    promise.names_clock |= label.NamesTime() || column.type == CellType::kClock;
    if (column.type != CellType::kNumber || label.NamesTime() || !Moves(column.values)) continue;
    promise.moves = true;
    promise.positions |= label.NamesPosition();
  }
  promise.has_named_columns = std::ranges::all_of(
      options.coordinates,
      [&](const std::string& name) { return FindColumn(headers, name).has_value(); });
  try {
    FileReport report{.columns = std::vector<ColumnReport>(headers.size())};
    FindLayout(table, options, report);
    promise.has_clock = true;
  } catch (const InputError&) {
    // If this table is chosen all the same, its reading says what it lacks.
  }
  return promise;
}

bool HaveLikeColumns(const Table& a, const Table& b) {
  return std::ranges::equal(a.columns, b.columns, [](const Column& x, const Column& y) {
    const Label first = ParseLabel(x.header), second = ParseLabel(y.header);
    return Lower(first.stem) == Lower(second.stem) && x.type == y.type;
  });
}

bool IsCopy(const Table& a, const Table& b) {
  return std::ranges::equal(a.columns, b.columns, [](const Column& x, const Column& y) {
    return std::ranges::equal(x.values, y.values,
                              [](double p, double q) { return p == q || std::isnan(p + q); });
  });
}

}  // namespace

std::vector<size_t> ChooseTables(const std::vector<Table>& tables, const std::vector<bool>& hidden,
                                 const ColumnOptions& options) {
  if (tables.size() == 1) return {0};
  std::vector<Promise> promises;
  size_t best = 0;
  for (size_t k = 0; k < tables.size(); ++k) {
    promises.push_back(PromiseOf(tables[k], hidden[k], options));
    if (std::pair(promises[k], tables[k].rows()) > std::pair(promises[best], tables[best].rows()))
      best = k;
  }
  std::vector<size_t> chosen;
  for (size_t k = 0; k < tables.size(); ++k) {
    if (promises[k] == promises[best] && HaveLikeColumns(tables[k], tables[best]) &&
        std::ranges::none_of(chosen, [&](size_t c) { return IsCopy(tables[c], tables[k]); }))
      chosen.push_back(k);
  }
  return chosen;
}

}  // namespace leastaction
