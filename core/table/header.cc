#include "core/table/header.h"

#include <algorithm>
#include <optional>

#include "core/base/text.h"
#include "core/table/units.h"

namespace leastaction {
namespace {

using Names = std::vector<std::string>;

bool IsBracketed(std::string_view text) { return text.starts_with('(') || text.starts_with('['); }

// Between blanks, "Time (s)" and "t / ms" are one name each.
Names JoinUnitsToNames(const std::vector<std::string_view>& words) {
  Names names;
  for (const std::string_view word : words) {
    const bool continues = !names.empty() && !IsBracketed(names.back()) &&
                           (IsBracketed(word) || word == "/" || names.back().ends_with('/'));
    if (continues) {
      names.back().append(" ").append(word);
    } else {
      names.emplace_back(word);
    }
  }
  return names;
}

Names SplitAtWideGaps(std::string_view line) {
  Names names;
  while (!(line = Trim(line)).empty() && names.size() < kMostCellsInLine) {
    const size_t end = std::min({line.find("  "), line.find('\t'), line.size()});
    names.emplace_back(line.substr(0, end));
    line.remove_prefix(end);
  }
  return names;
}

// The line's cells, if it has one for each column.
std::optional<Names> AsNames(std::string_view line, const Dialect& dialect) {
  constexpr size_t kLongestHeader = 1 << 18;
  if (line.size() > kLongestHeader) return std::nullopt;
  if (IsComment(line)) line.remove_prefix(std::min(line.find_first_not_of("#%/ "), line.size()));
  if (line.starts_with("DEF=")) line.remove_prefix(4);  // CASSY
  const size_t width = dialect.types.size();
  std::vector<std::string_view> cells;
  for (const char separator : {dialect.separator, ',', '\t', ' '}) {
    SplitCells(line, separator, cells);
    Names names = separator == ' ' ? JoinUnitsToNames(cells) : Names(cells.begin(), cells.end());
    if (separator == ' ' && names.size() != width) names = SplitAtWideGaps(line);
    // LabVIEW names a last column of comments that its rows leave out.
    while (names.size() > width && (names.back().empty() || names.back() == "Comment")) {
      names.pop_back();
    }
    // Rows may end with a separator that the header lacks.
    if (names.size() + 1 == width && names.size() > 1 && separator != ' ') names.emplace_back();
    if (names.size() == width) return names;
  }
  return std::nullopt;
}

bool NamesAClock(const Names& cells) {
  return std::ranges::any_of(cells, [](const std::string& cell) {
    const std::string word = Lower(cell.substr(0, cell.find_first_of(" _/([")));
    return IsClockWord(word) || IsOneOf(word, "millis micros");
  });
}

// Whatever the other cells are, a unit of time right below the bare name of a clock settles it.
bool HasUnitBelowClock(const Names& cells, const Names& titles) {
  for (size_t c = 0; c < cells.size(); ++c) {
    const std::optional<Unit> unit = FindUnit(cells[c]);
    const bool is_a_name = IsOneOf(Lower(cells[c]), "millis micros nanos");
    if (unit && unit->dimension == Dimension::kTime && !is_a_name && IsClockWord(Lower(titles[c])))
      return true;
  }
  return false;
}

bool AreUnits(const Names& cells, const Names& titles) {
  // Only units that are seldom the names of columns.
  const size_t units = std::ranges::count_if(cells, [](const std::string& cell) {
    const std::string unit = Lower(cell.substr(0, cell.find('/')));
    return cell.empty() || IsBracketed(cell) ||
           IsOneOf(unit,
                   "s sec seconds ms us µs μs min rad radians deg degrees ° m cm mm um µm nm px "
                   "pixels n n·m v a g hz - 1 counts");
  });
  // One unit may be of a kind that is not listed.
  return units == cells.size() ||
         (units + 1 == cells.size() && units >= 2 && !NamesAClock(cells)) ||
         HasUnitBelowClock(cells, titles);
}

bool AreRunTitles(const Names& cells) {
  return std::ranges::count_if(cells, [](const std::string& cell) {
           const std::string lower = Lower(cell);
           return lower.starts_with("run") || lower.starts_with("trial");
         }) >= 2;
}

bool IsMetadata(const Names& names) {
  return names[0].ends_with(':') || names[0].ends_with('=') ||
         std::ranges::any_of(names, [](const std::string& name) {
           return ParseCell(name, '.').kind == Cell::Kind::kNumber;
         });
}

}  // namespace

Header FindHeader(const std::vector<PreambleLine>& preamble, const Dialect& dialect) {
  constexpr size_t kFarthestAboveData = 6;
  for (size_t i = preamble.size(); i-- > 0 && i + kFarthestAboveData >= preamble.size();) {
    std::optional<Names> names = AsNames(preamble[i].text, dialect);
    const bool rule = preamble[i].text.find_first_not_of("-=_*#|+,; \t") == std::string_view::npos;
    if (!names || rule || IsMetadata(*names)) continue;
    Header header{std::move(*names), preamble[i].number, 1};
    const auto above = [&] {
      return i > 0 ? AsNames(preamble[i - 1].text, dialect) : std::nullopt;
    };
    // A status line can stand between the header and the data.
    if (const auto titles = above();
        titles && NamesAClock(*titles) && !IsMetadata(*titles) && !NamesAClock(header.names) &&
        !AreUnits(header.names, *titles) && !IsComment(preamble[i - 1].text))
      continue;
    if (auto titles = above(); titles && AreUnits(header.names, *titles)) {
      for (size_t c = 0; c < titles->size(); ++c) {
        const std::string& unit = header.names[c];
        if (!unit.empty()) (*titles)[c] += IsBracketed(unit) ? " " + unit : " (" + unit + ")";
      }
      header = {std::move(*titles), preamble[--i].number, 2};
    }
    if (const auto runs = above(); runs && AreRunTitles(*runs)) {
      std::string run;
      for (size_t c = 0; c < runs->size(); ++c) {
        if (!(*runs)[c].empty()) run = (*runs)[c];
        header.names[c] += " " + run;
      }
      ++header.lines_used;
    }
    return header;
  }
  return {};
}

}  // namespace leastaction
