#include "core/table/read_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <unordered_map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/table/dialect.h"
#include "core/table/encoding.h"
#include "core/table/header.h"
#include "core/table/preamble.h"
#include "core/table/transpose.h"
#include "core/table/tuples.h"

namespace leastaction {
namespace {

constexpr size_t kMostLinesAbove = 200;
constexpr size_t kCellsAlwaysAllowed = size_t{1} << 22;
constexpr size_t kMostCells = size_t{1} << 27;

// Keeps a header short without cutting a character in two.
std::string Shortened(std::string name) {
  if (name.size() > 200) name.resize(200);
  while (!IsUtf8(name)) name.pop_back();
  return name;
}

class RowReader {
 public:
  RowReader(std::string_view text, Dialect dialect, const Limits& limits, Table& table)
      : lines_(text), dialect_(std::move(dialect)), limits_(limits), table_(table) {
    if (width() > limits.columns) {
      throw LimitError(fmt::format("{} columns, but the limit is {}", width(), limits.columns));
    }
    // Short rows are padded, so a few bytes could otherwise ask for gigabytes.
    most_rows_ = std::clamp(text.size(), kCellsAlwaysAllowed, kMostCells) / width();
    plain_ = dialect_.decimal == '.' && std::ranges::count(dialect_.types, CellType::kLabel) == 0;
    // Every cell takes a byte at least, which bounds what a file of blank lines can reserve.
    const size_t rows = std::min<size_t>({limits.rows, most_rows_, text.size() / width(),
                                          1 + static_cast<size_t>(std::ranges::count(text, '\n'))});
    for (const CellType type : dialect_.types) {
      table_.columns.push_back({.type = type});
      table_.columns.back().values.reserve(rows);
    }
  }

  void ReadAll(const Deadline& deadline) {
    ReadPreamble();
    do {
      if (table_.rows() % 4096 == 4095 && deadline.passed()) throw Interrupted();
      if (!ReadPlainRow() && !IsComment(lines_.line())) ReadRow();
    } while (!ended_ && lines_.Next());
    std::vector<std::string_view> texts(labels_.size());
    for (const auto& [text, number] : labels_) texts[static_cast<size_t>(number)] = text;
    AppendAxesOfPoints(texts, limits_.columns, table_);
    if (skipped_ > 0) {
      table_.notes.push_back(fmt::format(
          "Skipped {} line(s) of text among the data, first line {}.", skipped_, first_skipped_));
    }
  }

 private:
  size_t width() const { return dialect_.types.size(); }

  size_t CountValues() const {
    return std::ranges::count_if(
        cells_, [&](std::string_view cell) { return dialect_.Read(cell).has_value(); });
  }

  // Settings are numbers too, but of another count than the rows', or with the header still to
  // come.
  bool IsAboveTheData(bool below_header) const {
    constexpr size_t kLinesAhead = 4;
    const size_t filled =
        std::ranges::count_if(cells_, [](std::string_view cell) { return !cell.empty(); });
    std::vector<std::string_view> cells;
    LineReader ahead = lines_;
    for (size_t k = 0; k < kLinesAhead && lines_.number() < kMostLinesAbove && ahead.Next(); ++k) {
      SplitCells(ahead.line(), dialect_.separator, cells);
      if (filled > width() && cells.size() == width() && (width() == 1 || CountValues() > width()))
        return true;
      if (!below_header && cells.size() == width() && width() > 1 && !IsComment(ahead.line()) &&
          std::ranges::all_of(cells, [&](std::string_view cell) {
            return dialect_.Read(cell).kind == Cell::Kind::kText;
          }))
        return true;
    }
    return false;
  }

  // Text near the end, after which the rows do not go on.
  bool BeginsTrailer() const {
    constexpr size_t kLongestTrailer = 16 << 10;
    constexpr size_t kRowsThatGoOn = 5;
    if (table_.rows() == 0 || lines_.bytes_left() > kLongestTrailer ||
        IsDigit(Trim(lines_.line())[0]))
      return false;
    std::vector<std::string_view> cells;
    size_t rows = 0, lines = 0;
    for (LineReader ahead = lines_; rows < kRowsThatGoOn && ahead.Next() && ahead.terminated();
         ++lines) {
      SplitCells(ahead.line(), dialect_.separator, cells);
      rows = dialect_.Fits(cells) ? rows + 1 : 0;
    }
    return rows < kRowsThatGoOn && (rows < lines || lines == 0);
  }

  void TakeStatements(const std::vector<PreambleLine>& preamble) {
    const Statements statements = ReadStatements(preamble);
    table_.step = statements.step;
    table_.time_unit = statements.time_unit;
    // Among more columns, nothing says which of them is meant.
    if (width() <= 2) table_.columns.back().unit = statements.unit;
  }

  void CheckUnit(size_t c) {
    const auto named = dialect_.named_cells ? SplitNamed(cells_[c]) : std::nullopt;
    const std::string_view unit = SplitUnit(named ? named->second : cells_[c]).second;
    std::string& known = table_.columns[c].unit;
    if (table_.rows() == 0 || known.empty()) known = unit;
    if (unit.empty() || unit == known) return;
    throw InputError(fmt::format("line {}, column {}: {} is not in {}, as the cells above it are",
                                 lines_.number(), c + 1, Quote(cells_[c]), Quote(known)));
  }

  void ReadPreamble() {
    std::vector<PreambleLine> preamble;
    size_t count = 0;
    bool below_header = false;
    while (true) {
      if (!lines_.Next()) throw InputError("no line has a number in each of its columns");
      SplitCells(lines_.line(), dialect_.separator, cells_);
      // Below a header, a row that starts with a number is data even if it is faulty.
      const bool faulty_row = count > 0 && cells_.size() == width() &&
                              dialect_.Read(cells_[0]).kind == Cell::Kind::kNumber;
      if (!IsComment(lines_.line()) && (faulty_row || dialect_.Fits(cells_)) &&
          !IsAboveTheData(below_header))
        break;
      count += !IsComment(lines_.line());
      below_header = cells_.size() == width() && CountValues() == 0;
      if (preamble.size() == 64) preamble.erase(preamble.begin());
      preamble.push_back({lines_.line(), lines_.number()});
    }
    has_comment_column_ = !preamble.empty() && Trim(preamble.back().text).ends_with("Comment");
    TakeStatements(preamble);
    Header header = FindHeader(preamble, dialect_);
    for (size_t c = 0; c < width(); ++c) {
      const auto named = dialect_.named_cells ? SplitNamed(cells_[c]) : std::nullopt;
      if (named) table_.columns[c].header = Shortened(std::string(named->first));
      if (!named && !header.names.empty()) table_.columns[c].header = Shortened(header.names[c]);
    }
    table_.format +=
        header.names.empty() ? ", no header" : fmt::format(", header on line {}", header.line);
    if (count > header.lines_used) {
      table_.notes.push_back(
          fmt::format("Skipped {} line(s) above the data, which starts on line {}.",
                      count - header.lines_used, lines_.number()));
    }
  }

  // A logger that stops in mid-write leaves too few cells, or too few digits in the last one.
  bool IsCutShort() const {
    if (table_.rows() == 0) return false;
    if (!lines_.terminated()) {
      return !dialect_.Fits(cells_) ||
             (cells_.size() == width() && cells_.back().size() + 2 < previous_last_cell_);
    }
    return cells_.size() < width() && !ended_run_ && lines_.last();
  }

  // Where runs stand side by side, the rows after the end of the last one may be shorter.
  bool RestIsShortToo() const {
    std::vector<std::string_view> cells;
    size_t rows = 0;
    for (LineReader ahead = lines_; ahead.Next(); ++rows) {
      SplitCells(ahead.line(), dialect_.separator, cells);
      if (cells.size() > cells_.size()) return false;
    }
    return rows >= 3 && cells_.size() >= 2;
  }

  void CheckWidth() {
    if (cells_.size() == kMostCellsInLine) {
      throw InputError(fmt::format("line {} has {} cells or more, but the other rows have {}",
                                   lines_.number(), cells_.size(), width()));
    }
    while (cells_.size() > width() && cells_.back().empty()) cells_.pop_back();
    if (has_comment_column_ && cells_.size() == width() + 1) cells_.pop_back();
    if (cells_.size() == width()) return;
    if (cells_.size() < width() && (ended_run_ || RestIsShortToo())) {
      if (!ended_run_) {
        table_.notes.push_back(
            fmt::format("From line {} on, the last column(s) are empty.", lines_.number()));
      }
      ended_run_ = true;
      cells_.resize(width());
      return;
    }
    throw InputError(fmt::format("line {} has {} cell(s), but the other rows have {}",
                                 lines_.number(), cells_.size(), width()));
  }

  // Returns the column of the first cell that is text in a number's place, or the width.
  size_t ParseRow() {
    row_.clear();
    for (size_t c = 0; c < std::min(width(), cells_.size()); ++c) {
      if (dialect_.types[c] == CellType::kLabel) {
        row_.push_back(labels_.try_emplace(cells_[c], labels_.size()).first->second);
        continue;
      }
      const Cell cell = dialect_.Read(cells_[c]);
      if (cell.kind == Cell::Kind::kText) return c;
      if (dialect_.units_in_cells) CheckUnit(c);
      row_.push_back(cell.kind == Cell::Kind::kEmpty ? NAN : cell.value);
    }
    return width();
  }

  // Most rows are nothing but plain numbers and separators, and need none of ReadRow's care.
  bool ReadPlainRow() {
    if (!plain_ || !lines_.terminated()) return false;
    row_.resize(width());
    const char* at = lines_.line().data();
    const char* const end = at + lines_.line().size();
    for (size_t c = 0;; ++c) {
      const auto [next, error] = std::from_chars(at, end, row_[c]);
      if (error != std::errc() || !std::isfinite(row_[c])) return false;
      if (c + 1 == width() && next == end) {
        Append(next - at);
        return true;
      }
      if (c + 1 == width() || next == end || *next != dialect_.separator) return false;
      at = next + 1;
    }
  }

  void ReadRow() {
    SplitCells(lines_.line(), dialect_.separator, cells_);
    const size_t bad = ParseRow();
    if (bad == 0 && BeginsTrailer()) {
      table_.notes.push_back(
          fmt::format("Skipped the text below the data, from line {} on.", lines_.number()));
      ended_ = true;
      return;
    }
    if ((bad == 0 && cells_.size() != width()) || (bad < width() && CountValues() == 0)) {
      if (width() > 1 && !IsDigit(Trim(lines_.line())[0])) {
        if (skipped_++ == 0) first_skipped_ = lines_.number();
        return;
      }
    }
    if (IsCutShort()) {
      table_.notes.push_back(fmt::format("Left out line {}: it is cut short.", lines_.number()));
      return;
    }
    CheckWidth();
    if (bad < width()) {
      throw InputError(fmt::format("line {}, column {}: {} is not a number", lines_.number(),
                                   bad + 1, Quote(cells_[bad])));
    }
    Append(cells_.back().size());
  }

  void Append(size_t last_cell_size) {
    const size_t row = table_.rows();
    if (row >= limits_.rows) throw LimitError(fmt::format("more than {} rows", limits_.rows));
    if (row >= most_rows_) {
      throw LimitError(fmt::format(
          "line {}: a table of {} columns from a file of this size may have at most {} rows",
          lines_.number(), width(), most_rows_));
    }
    if (row == 0 || lines_.number() != previous_line_ + 1)
      table_.lines.push_back({row, lines_.number()});
    row_.resize(width(), NAN);
    for (size_t c = 0; c < width(); ++c) table_.columns[c].values.push_back(row_[c]);
    previous_line_ = lines_.number();
    previous_last_cell_ = last_cell_size;
  }

  LineReader lines_;
  Dialect dialect_;
  const Limits& limits_;
  Table& table_;
  std::vector<std::string_view> cells_;
  Series row_;
  std::unordered_map<std::string_view, double> labels_;
  size_t most_rows_ = 0;
  size_t previous_line_ = 0;
  size_t previous_last_cell_ = 0;
  size_t skipped_ = 0;
  size_t first_skipped_ = 0;
  bool plain_ = false;
  bool ended_ = false;
  bool ended_run_ = false;
  bool has_comment_column_ = false;  // LabVIEW's, which most rows leave out.
};

// "3,14" on every line is two whole numbers, or one with a decimal comma. A clock in the first
// column, a sign in the second or a header of two names settles it.
bool MayBeOneColumnOfDecimals(const Table& table, std::string_view text) {
  if (table.columns.size() != 2 || !table.columns[1].header.empty()) return false;
  const auto whole = [](double x) { return x == std::floor(x); };
  const Series& first = table.columns[0].values;
  return text.find(", ") == std::string_view::npos && std::ranges::all_of(first, whole) &&
         std::ranges::all_of(table.columns[1].values,
                             [&](double x) { return whole(x) && x >= 0; }) &&
         !std::ranges::is_sorted(first);
}

void CheckOptions(const TableOptions& options) {
  if (options.separator != 0 &&
      std::string_view(",;|\t ").find(options.separator) == std::string_view::npos) {
    throw InputError("--separator must be a comma, a semicolon, a bar, a tab or a space");
  }
  if (options.decimal != 0 && options.decimal != '.' && options.decimal != ',') {
    throw InputError("--decimal must be a point or a comma");
  }
}

}  // namespace

Table ReadTable(std::string bytes, const std::string& source, const TableOptions& options,
                const Limits& limits, const Deadline& deadline) {
  CheckOptions(options);
  Table table{.source = source};
  try {
    const std::string encoding = DecodeInPlace(bytes);
    Dialect dialect = DetectDialect(bytes, options.separator, options.decimal);
    if (std::optional<std::string> turned = Transposed(bytes, dialect)) {
      bytes = std::move(*turned);
      dialect = DetectDialect(bytes, dialect.separator, dialect.decimal);
      table.notes.emplace_back("Each line was read as a column, with its samples along it.");
    }
    table.format = encoding + ", " + dialect.Describe();
    RowReader(bytes, dialect, limits, table).ReadAll(deadline);
    if (dialect.separator == ',' && options.separator == 0 &&
        MayBeOneColumnOfDecimals(table, bytes)) {
      throw InputError(
          "the comma may separate two columns or mark decimals; give --separator , for two "
          "columns, or --separator ';' --decimal , for one");
    }
  } catch (const LimitError& error) {
    throw LimitError(Quote(source) + ": " + error.what());
  } catch (const InputError& error) {
    throw InputError(Quote(source) + ": " + error.what());
  }
  return table;
}

}  // namespace leastaction
