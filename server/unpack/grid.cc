#include "server/unpack/grid.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <map>
#include <utility>

#include "core/base/text.h"
#include "core/table/cell.h"

namespace leastaction::unpack {
namespace {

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

// Where a point marks thousands, an import makes 2966 of 2.966, and leaves 0.966 as text.
bool HasLostItsPoints(const std::vector<Entry>& entries) {
  std::map<uint32_t, std::array<size_t, 3>> counts;
  for (const Entry& entry : entries) {
    if (!entry.value) continue;
    const std::string_view digits = std::string_view{entry.text}.substr(entry.text[0] == '-');
    const bool small = digits.size() == 5 && digits.starts_with("0.");
    const bool large = digits.size() >= 4 && std::ranges::all_of(digits, IsDigit);
    ++counts[entry.column][small ? 0 : large ? 1 : 2];
  }
  return std::ranges::any_of(counts, [](const auto& column) {
    const auto [small, large, other] = column.second;
    return std::min(small, large) >= kFewestRows && other < small;
  });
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
  const Cell cell = ParseCell(SplitUnit(clean).first, '.');
  if (cell.kind != Cell::Kind::kEmpty) Add(row, column, cell.has_value(), std::move(clean));
}

void Grid::CountFormula(bool computed) {
  ++formulas_;
  computed_ |= computed;
}

std::vector<Part> Grid::Finish(const std::string& name, const std::string& format, bool hidden) && {
  std::vector<Part> parts(1);
  if (formulas_ >= kFewestRows && !computed_) {
    parts[0].fault =
        "its formulas have no stored values; open it in a spreadsheet program and save it";
  } else if (HasLostItsPoints(entries_)) {
    parts[0].fault =
        "a column mixes fractions with thousands, as when decimal points are taken for marks of "
        "thousands; send the file that it was imported from";
  } else {
    // In a lone column, "1,5" may be two cells of a delimited file.
    const auto is_beside = [&](const Entry& e) { return e.column != entries_.back().column; };
    if (std::cmp_greater(std::ranges::count_if(entries_, is_beside), kFewestRows))
      MendDecimalCommas(entries_);
    parts = TablesAmong(std::move(entries_), allowance_);
  }
  for (Part& part : parts) {
    part.name = name;
    part.format = format;
    part.hidden = hidden;
  }
  return parts;
}

}  // namespace leastaction::unpack
