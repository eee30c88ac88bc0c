#include "server/unpack/blocks.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <span>
#include <utility>

#include "core/table/cell.h"

namespace leastaction::unpack {
namespace {

using Row = std::span<const Entry>;
using Rows = std::span<const Row>;

constexpr size_t kMostHeaderRows = 3;
constexpr size_t kMostComments = 40;

std::vector<Row> RowsOf(std::span<const Entry> entries) {
  std::vector<Row> rows;
  for (auto begin = entries.begin(); begin != entries.end();) {
    const auto end =
        std::find_if(begin, entries.end(), [&](const Entry& e) { return e.row != begin->row; });
    rows.emplace_back(std::exchange(begin, end), end);
  }
  return rows;
}

bool HasValue(Row row) { return std::ranges::any_of(row, &Entry::value); }

struct Tally {
  size_t values = 0, filled = 0;
};

std::map<uint32_t, Tally> TallyColumns(Rows rows) {
  std::map<uint32_t, Tally> tallies;
  for (const Row row : rows) {
    for (const Entry& entry : row) {
      tallies[entry.column].values += entry.value;
      ++tallies[entry.column].filled;
    }
  }
  return tallies;
}

// The first column of each band. An empty column parts two tables, unless they are about as long:
// those may share a clock.
std::vector<uint32_t> Bands(Rows rows) {
  std::vector<std::pair<uint32_t, size_t>> groups;
  uint32_t previous = 0;
  for (const auto& [column, tally] : TallyColumns(rows)) {
    if (groups.empty() || column > previous + 1) groups.emplace_back(column, 0);
    groups.back().second = std::max(groups.back().second, tally.values);
    previous = column;
  }
  std::vector<uint32_t> bands{0};
  size_t length = 0;
  for (const auto& [column, own] : groups) {
    if (own < kFewestRows) continue;
    if (length > 0 && 2 * std::min(own, length) < std::max(own, length)) bands.push_back(column);
    length = own;
  }
  return bands;
}

class Block {
 public:
  // `above` are the rows between the previous table and this one.
  Block(Rows above, Rows body) : above_(above), body_(body) {
    for (const auto& [column, tally] : TallyColumns(body)) {
      if (tally.values < kFewestRows && 2 * tally.filled <= body.size()) continue;
      numeric_ += 2 * tally.values > tally.filled;
      places_.emplace(column, places_.size());
    }
  }

  Part Write(Rows sheet, Allowance& allowance) const {
    // One column of text is a delimited file that was opened with the wrong separator.
    Part part{.tabbed = places_.size() > 1};
    if (places_.empty()) return part;
    std::map<uint32_t, std::string> lines;
    const uint32_t top = body_[0][0].row;
    for (const Row row : sheet.first(std::min(sheet.size(), kMostComments))) {
      if (row[0].row < top) lines[row[0].row] = Comment(row);
      for (const Entry& entry : row) {
        if (!places_.contains(entry.column)) part.remarks += entry.text + "\t";
      }
      part.remarks += '\n';
    }
    for (const Row row : above_.last(std::min(above_.size(), kMostHeaderRows))) {
      if (MayBeHeader(row)) lines[row[0].row] = Line(row);
    }
    uint32_t line = 0;
    const auto write = [&](uint32_t row, std::string text) {
      if (part.tabbed) std::ranges::replace(text, '"', '\'');
      allowance.Spend(text.size() + row - line);
      part.text.append(row - std::exchange(line, row), '\n') += text;
    };
    for (const auto& [row, text] : lines) write(row, text);
    const size_t end = EndOfData();
    for (const Row row : body_.first(end))
      write(row[0].row,
            row[0].row < top + kMostComments && IsSetting(row) ? Comment(row) : Line(row));
    part.text += '\n';
    if (std::ranges::any_of(body_.subspan(end), [&](Row row) { return CountValues(row) > 0; }))
      part.note = fmt::format("Left out the rows below row {}, as a summary.", line + 1);
    return part;
  }

 private:
  size_t CountValues(Row row) const {
    return std::ranges::count_if(
        row, [&](const Entry& e) { return e.value && places_.contains(e.column); });
  }

  // A name with a number right beside it is a setting.
  bool MayBeHeader(Row row) const {
    return !Line(row).empty() && std::ranges::none_of(row, [&](const Entry& e) {
      return e.value && (places_.contains(e.column) || places_.contains(e.column - 1));
    });
  }

  // Such as "Rate | 25", right above a table that has no header.
  bool IsSetting(Row row) const {
    return numeric_ > 0 && CountValues(row) < numeric_ && !row[0].value && HasValue(row) &&
           numeric_ == places_.size() && places_.contains(row[0].column);
  }

  // A summary stands below a wider gap than the rows have, or has a label to the left of the table.
  size_t EndOfData() const {
    const auto gap = [&](size_t r) { return body_[r][0].row - body_[r - 1][0].row; };
    size_t end = body_.size();
    if (numeric_ == 0 || end < 2 * kFewestRows) return end;
    for (size_t r = end - 1; r > body_.size() - kFewestRows; --r) {
      const bool labelled = !body_[r][0].value && body_[r][0].column < places_.begin()->first;
      if (gap(r) > gap(r - 1) || (labelled && r + 1 == end) || CountValues(body_[r]) == 0) end = r;
    }
    return end;
  }

  std::string Line(Row row) const {
    std::vector<std::string_view> cells(places_.size(), "");
    for (const Entry& entry : row) {
      if (places_.contains(entry.column)) cells[places_.at(entry.column)] = entry.text;
    }
    return std::ranges::all_of(cells, &std::string_view::empty)
               ? ""
               : fmt::to_string(fmt::join(cells, "\t"));
  }

  // It starts as a setting does, so that it is never taken for a header.
  static std::string Comment(Row row) {
    std::string line = "# above:";
    for (const Entry& entry : row) line += "\t" + entry.text;
    return line;
  }

  Rows above_, body_;
  std::map<uint32_t, size_t> places_;  // By a column of the sheet, its place in the table.
  size_t numeric_ = 0;
};

// Whether the first column goes on rising from one row to the other, as a clock does.
bool GoesOn(Row before, Row after) {
  return before[0].value && after[0].value && before[0].column == after[0].column &&
         ParseCell(after[0].text, '.').value > ParseCell(before[0].text, '.').value;
}

// A row of names ends a table. A lone word among its rows is a remark, and so are several where
// the clock goes on below them.
void AddTables(Rows band, Rows sheet, Allowance& allowance, std::vector<Part>& parts) {
  const std::map<uint32_t, Tally> tallies = TallyColumns(band);
  const auto in_table = [&](const Entry& e) { return tallies.at(e.column).values >= kFewestRows; };
  const size_t width = std::ranges::count_if(
      tallies, [](const auto& tally) { return tally.second.values >= kFewestRows; });
  const auto is_data = [&](Row row) {
    return std::ranges::any_of(row, [&](const Entry& e) { return e.value && in_table(e); });
  };
  const auto is_header = [&](Row row) {
    return !is_data(row) &&
           std::cmp_greater_equal(std::ranges::count_if(row, in_table), std::min<size_t>(width, 2));
  };
  for (auto top = band.begin(), end = top; end != band.end();) {
    const auto begin = std::find_if(end, band.end(), is_data);
    for (end = begin; (end = std::find_if(end, band.end(), is_header)) != band.end(); ++end) {
      if (end - begin < 2 || end + 1 == band.end() || !GoesOn(end[-2], end[-1]) ||
          !GoesOn(end[-1], end[1]))
        break;
    }
    if (std::cmp_less(std::count_if(begin, end, is_data), kFewestRows)) continue;
    parts.push_back(Block({top, begin}, {begin, end}).Write(sheet, allowance));
    top = end;
  }
}

}  // namespace

std::vector<Part> TablesAmong(std::vector<Entry> entries, Allowance& allowance) {
  std::ranges::stable_sort(entries, {}, [](const Entry& e) { return std::pair(e.row, e.column); });
  const std::vector<Row> sheet = RowsOf(entries);
  std::vector<uint32_t> bands = Bands(sheet);
  bands.push_back(UINT32_MAX);
  std::vector<Part> parts;
  for (size_t b = 0; b + 1 < bands.size(); ++b) {
    std::vector<Row> band;
    allowance.Spend(sheet.size());
    for (const Row row : sheet) {
      const auto begin = std::ranges::lower_bound(row, bands[b], {}, &Entry::column);
      const auto end = std::ranges::lower_bound(row, bands[b + 1], {}, &Entry::column);
      if (begin != end) band.emplace_back(begin, end);
    }
    AddTables(band, sheet, allowance, parts);
  }
  if (parts.empty()) parts.push_back(Block({}, sheet).Write({}, allowance));
  return parts;
}

}  // namespace leastaction::unpack
