#include "core/table/dialect.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"

namespace leastaction {
namespace {

using Kind = Cell::Kind;

// The first lines, and ever fewer of the later ones, so that a long preamble cannot outvote the
// data.
std::vector<std::string_view> SampleLines(std::string_view text) {
  constexpr size_t kMostBytes = 1 << 20;
  std::vector<std::string_view> lines;
  LineReader reader(text);
  size_t bytes = 0;
  for (size_t seen = 0; seen < 3000 && bytes < kMostBytes && reader.Next(); ++seen) {
    if (IsComment(reader.line()) || (seen > 100 && seen % 11 != 0)) continue;
    lines.push_back(reader.line().substr(0, kMostBytes));
    bytes += lines.back().size();
  }
  return lines;
}

// Fills in the dialect's column types, and returns how well it reads the lines.
double Assess(const std::vector<std::string_view>& lines, Dialect& dialect) {
  struct Shape {
    double score = 0;
    size_t rows = 0;
    std::vector<std::array<size_t, 4>> kinds;
  };
  std::map<size_t, Shape> by_width;
  std::vector<std::string_view> cells;
  std::vector<Cell> parsed;
  double total = 0;
  for (const std::string_view line : lines) {
    SplitCells(line, dialect.separator, cells);
    parsed.clear();
    for (const std::string_view cell : cells) parsed.push_back(dialect.Read(cell));
    const double values = std::ranges::count_if(parsed, &Cell::has_value);
    if (values == 0) continue;
    // Text with digits in it is more likely a wrong split than a label.
    double texts = 0;
    for (size_t i = 0; i < cells.size(); ++i) {
      if (parsed[i].kind == Kind::kText) texts += IsLetter(cells[i][0]) ? 0.2 : 1.0;
    }
    Shape& shape = by_width[cells.size()];
    shape.kinds.resize(cells.size());
    for (size_t i = 0; i < cells.size(); ++i) ++shape.kinds[i][static_cast<int>(parsed[i].kind)];
    shape.score += values / (values + texts);
    total += values / (values + texts);
    ++shape.rows;
  }
  if (by_width.empty()) return 0;
  // Runs side by side may end at different rows, so the widest common shape counts.
  const auto commonest =
      std::ranges::max_element(by_width, {}, [](const auto& entry) { return entry.second.rows; });
  const Shape* chosen = &commonest->second;
  for (const auto& [width, shape] : by_width) {
    if (width > commonest->first && shape.rows >= 30) chosen = &shape;
  }
  for (const auto& [empty, numbers, clocks, texts] : chosen->kinds) {
    const CellType numeric = clocks > numbers ? CellType::kClock : CellType::kNumber;
    dialect.types.push_back(texts > numbers + clocks ? CellType::kLabel : numeric);
  }
  return (total + commonest->second.score) / 2;
}

}  // namespace

Cell Dialect::Read(std::string_view cell) const {
  if (named_cells) {
    if (const auto named = SplitNamed(cell)) cell = named->second;
  }
  return ParseCell(units_in_cells ? SplitUnit(cell).first : cell, decimal);
}

bool Dialect::Fits(const std::vector<std::string_view>& cells) const {
  bool any = false;
  for (size_t i = 0; i < std::min(cells.size(), types.size()); ++i) {
    if (types[i] == CellType::kLabel) continue;
    const Cell cell = Read(cells[i]);
    if (cell.kind == Kind::kText) return false;
    any |= cell.has_value();
  }
  return any && cells.size() >= types.size();
}

std::string Dialect::Describe() const {
  const std::map<char, const char*> names{
      {',', "comma"}, {';', "semicolon"}, {'\t', "tab"}, {' ', "space"}, {'|', "bar"}};
  const std::string layout =
      types.size() == 1 ? "one column" : fmt::format("{}-separated", names.at(separator));
  return layout + (decimal == ',' ? ", decimal commas" : "");
}

Dialect DetectDialect(std::string_view text, char separator, char decimal) {
  constexpr double kMargin = 1.02;
  const std::vector<std::string_view> lines = SampleLines(text);
  Dialect best;
  double best_score = 0;
  for (const auto& [named, units] :
       {std::pair(false, false), {true, false}, {false, true}, {true, true}}) {
    for (const char between : {',', '\t', ';', '|', ' '}) {
      for (const char mark : {'.', ','}) {
        if ((separator != 0 && between != separator) || (decimal != 0 && mark != decimal)) continue;
        // No score is above the number of lines.
        if (best.types.size() > 1 && best_score * kMargin >= lines.size()) return best;
        Dialect dialect{between, mark, named, {}, units};
        double score = Assess(lines, dialect);
        // "3,14" is two whole numbers far more often than one with a decimal comma.
        if (mark == ',' && dialect.types.size() == 1) score *= 0.6;
        // Among equals the earlier wins, unless the later finds more columns.
        const bool wider = dialect.types.size() > best.types.size() && best.types.size() == 1;
        if (score > best_score * kMargin || (wider && score >= best_score && score > 0)) {
          best = std::move(dialect);
          best_score = score;
        }
      }
    }
    if (best_score > 0.9 * lines.size()) break;
  }
  if (best_score > 0) return best;
  LineReader first(text);
  if (!first.Next()) throw InputError("the file is empty");
  throw InputError(fmt::format("there are no rows of numbers; line {} reads {}", first.number(),
                               Quote(first.line())));
}

}  // namespace leastaction
