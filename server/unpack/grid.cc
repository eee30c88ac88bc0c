#include "server/unpack/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <map>
#include <span>
#include <utility>

#include "core/base/text.h"
#include "core/table/cell.h"

namespace leastaction::unpack {
namespace {

using Entry = Grid::Entry;
using Row = std::span<const Entry>;

// No run is shorter, so fewer rows are a summary or a list of settings.
constexpr size_t kFewestRows = 12;
constexpr size_t kMostHeaderRows = 3;

// Only differences matter, so the workbook's epoch does not. A time of day or a duration gets a
// recent date, which keeps its microseconds exact in the reader.
std::string Stamp(double days) {
  using namespace std::chrono;
  constexpr double kLongestDuration = 1000;
  const bool dated = days > kLongestDuration;
  // A dated number has too few digits for more than tens of microseconds.
  const microseconds time(dated ? 10 * std::llround(days * 864e7) : std::llround(days * 864e8));
  const auto when = (dated ? sys_days{year{1899} / 12 / 30} : sys_days{year{2020} / 1 / 1}) + time;
  const sys_days midnight = floor<std::chrono::days>(when);
  const year_month_day date(midnight);
  const hh_mm_ss clock(when - midnight);
  return fmt::format("{:04}-{:02}-{:02} {:02}:{:02}:{:02}.{:06}", static_cast<int>(date.year()),
                     static_cast<unsigned>(date.month()), static_cast<unsigned>(date.day()),
                     clock.hours().count(), clock.minutes().count(), clock.seconds().count(),
                     clock.subseconds().count());
}

// Numbers that were pasted as text may have decimal commas, beside true numbers that have points.
void MendDecimalCommas(std::vector<Entry>& entries) {
  const auto has_comma = [](const Entry& e) {
    return !e.value && ParseCell(e.text, ',').kind == Cell::Kind::kNumber;
  };
  // "1,234" alone could be a thousand.
  const bool decimal = std::ranges::any_of(entries, [&](const Entry& e) {
    return has_comma(e) && (e.text.find(',') + 4 != e.text.size() || e.text.starts_with("0,"));
  });
  if (!decimal) return;
  for (Entry& entry : entries) {
    if (!has_comma(entry)) continue;
    entry.text = fmt::format("{}", ParseCell(entry.text, ',').value);
    entry.value = true;
  }
}

std::vector<Row> RowsOf(const std::vector<Entry>& entries) {
  std::vector<Row> rows;
  for (auto begin = entries.begin(); begin != entries.end();) {
    const auto end =
        std::find_if(begin, entries.end(), [&](const Entry& e) { return e.row != begin->row; });
    rows.emplace_back(std::exchange(begin, end), end);
  }
  return rows;
}

// By a column of the sheet, its place in the table.
using Places = std::map<uint32_t, size_t>;

Places TableColumns(const std::vector<Entry>& entries) {
  std::map<uint32_t, std::pair<size_t, size_t>> counts;
  size_t longest = 0;
  for (const Entry& entry : entries) {
    auto& [values, filled] = counts[entry.column];
    values += entry.value;
    longest = std::max(longest, ++filled);
  }
  Places places;
  for (const auto& [column, count] : counts) {
    if (count.first >= kFewestRows || 2 * count.second > longest)
      places.emplace(column, places.size());
  }
  return places;
}

size_t CountValues(Row row, const Places& places) {
  return std::ranges::count_if(
      row, [&](const Entry& e) { return e.value && places.contains(e.column); });
}

// The rows from the first to the last stretch that is long enough for a run. A label to the left
// of the table marks a row of its summary, such as "Mean".
std::pair<size_t, size_t> DataRows(const std::vector<Row>& rows, const Places& places) {
  size_t first = rows.size(), end = 0, stretch = 0, previous = 0;
  for (size_t r = 0; r < rows.size(); ++r) {
    if (CountValues(rows[r], places) == 0) continue;
    // Some loggers leave every other row blank.
    const uint32_t gap = rows[r][0].row - rows[previous][0].row;
    const bool goes_on = stretch > 0 && r == previous + 1 &&
                         (stretch == 1 || gap <= rows[previous][0].row - rows[previous - 1][0].row);
    stretch = goes_on ? stretch + 1 : 1;
    previous = r;
    if (stretch < kFewestRows) continue;
    first = std::min(first, r + 1 - stretch);
    end = r + 1;
  }
  if (end == 0) return {0, rows.size()};
  const auto is_labelled = [&](Row row) {
    return !row[0].value && row[0].column < places.begin()->first;
  };
  while (end > first + kFewestRows && is_labelled(rows[end - 1])) --end;
  return {first, end};
}

std::string Line(Row row, const Places& places) {
  std::vector<std::string_view> cells(places.size());
  for (const Entry& entry : row) {
    if (places.contains(entry.column)) cells[places.at(entry.column)] = entry.text;
  }
  return std::ranges::all_of(cells, &std::string_view::empty)
             ? ""
             : fmt::to_string(fmt::join(cells, "\t"));
}

// It starts as a setting does, so that it is never taken for a header.
std::string Comment(Row row) {
  std::string line = "# above:\t";
  for (const Entry& entry : row) line += entry.text + "\t";
  return line;
}

}  // namespace

bool IsTimeFormat(size_t id, std::string_view code) {
  if (code.empty())
    return (id >= 14 && id <= 22) || (id >= 27 && id <= 36) || (id >= 45 && id <= 47);
  for (size_t at = 0; at < code.size(); ++at) {
    const std::string rest = Lower(code.substr(at, 7));
    if (rest == "general") {
      at += rest.size() - 1;
    } else if (rest[0] == '\\' || rest[0] == '_' || rest[0] == '*') {
      ++at;
    } else if (rest[0] == '"' || rest[0] == '[') {
      const size_t end = std::min(code.find(rest[0] == '"' ? '"' : ']', at + 1), code.size());
      if (rest[0] == '[' && IsOneOf(Lower(code.substr(at + 1, end - at - 1)), "h hh m mm s ss"))
        return true;
      at = end;
    } else if (std::string_view("dhmsy").find(rest[0]) != std::string_view::npos) {
      // In 0.00 m, a unit has lost its quotes.
      return code.substr(0, at).find_first_of("0#") == std::string_view::npos ||
             code.find(':') != std::string_view::npos;
    }
  }
  return false;
}

void Grid::Add(size_t row, size_t column, bool value, std::string text) {
  constexpr size_t kMostRows = 1 << 24, kMostColumns = 1 << 14;
  if (row >= kMostRows || column >= kMostColumns) throw InputError("a cell lies outside the sheet");
  allowance_.Spend(text.size() + 1);
  entries_.push_back(
      {static_cast<uint32_t>(row), static_cast<uint32_t>(column), value, std::move(text)});
}

void Grid::AddNumber(size_t row, size_t column, double value, bool time) {
  constexpr double kLastDay = 2958465;
  if (!std::isfinite(value)) return;
  Add(row, column, true,
      time && value > -1 && value < kLastDay ? Stamp(value) : fmt::format("{}", value));
}

void Grid::AddText(size_t row, size_t column, std::string_view text) {
  std::string clean(Trim(text));
  std::ranges::replace_if(
      clean, [](unsigned char c) { return c < ' '; }, ' ');
  const bool value = ParseCell(SplitUnit(clean).first, '.').has_value();
  if (!clean.empty()) Add(row, column, value, std::move(clean));
}

void Grid::CountFormula(bool computed) {
  ++formulas_;
  computed_ |= computed;
}

Part Grid::Finish(std::string name, std::string format, bool hidden) && {
  Part part{.name = std::move(name), .format = std::move(format), .hidden = hidden};
  if (formulas_ >= kFewestRows && !computed_) {
    part.fault = "its formulas have no stored values; open it in a spreadsheet program and save it";
    return part;
  }
  std::ranges::stable_sort(entries_, {}, [](const Entry& e) { return std::pair(e.row, e.column); });
  // One column of text is a delimited file that was opened with the wrong separator.
  part.tabbed = TableColumns(entries_).size() > 1;
  if (part.tabbed) MendDecimalCommas(entries_);
  const Places places = TableColumns(entries_);
  const std::vector<Row> rows = RowsOf(entries_);
  const auto [first, end] = DataRows(rows, places);
  size_t lines = 0;
  for (size_t r = 0; r < end; ++r) {
    std::string line = Line(rows[r], places);
    const bool may_be_header = r + kMostHeaderRows >= first && !line.empty();
    if (r < first && !may_be_header && CountValues(rows[r], places) < places.size())
      line = Comment(rows[r]);
    if (part.tabbed) std::ranges::replace(line, '"', '\'');
    allowance_.Spend(line.size() + rows[r][0].row - lines);
    part.text.append(rows[r][0].row - std::exchange(lines, rows[r][0].row), '\n') += line;
  }
  part.text += '\n';
  const auto has_values = [&](Row row) { return CountValues(row, places) > 0; };
  if (std::any_of(rows.begin() + end, rows.end(), has_values))
    part.note = fmt::format("Left out the rows below row {}, as a summary.", lines + 1);
  return part;
}

}  // namespace leastaction::unpack
