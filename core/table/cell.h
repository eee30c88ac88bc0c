// Lines, the cells in a line, and the value in a cell.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

namespace leastaction {

// Walks through the lines that are not blank, whatever ends them.
class LineReader {
 public:
  explicit LineReader(std::string_view text) : rest_(text) {}

  bool Next();
  std::string_view line() const { return line_; }
  size_t number() const { return number_; }
  bool terminated() const { return terminated_; }
  bool last() const;
  size_t bytes_left() const { return rest_.size(); }

 private:
  std::string_view rest_;
  std::string_view line_;
  size_t number_ = 0;
  bool terminated_ = true;
};

bool IsComment(std::string_view line);

// No line is split further, so that a long one costs no more than its bytes.
inline constexpr size_t kMostCellsInLine = 1 << 16;

// Cells come trimmed and out of their quotes. A separator of ' ' is any run of blanks.
void SplitCells(std::string_view line, char separator, std::vector<std::string_view>& cells);

struct Cell {
  enum class Kind { kEmpty, kNumber, kClock, kText };
  bool has_value() const { return kind == Kind::kNumber || kind == Kind::kClock; }

  Kind kind = Kind::kEmpty;  // Also for NaN, N/A and the like.
  double value = 0;
};

Cell ParseCell(std::string_view text, char decimal);

// Splits "12.5 mm" into its number and its unit. The unit is empty where there is no known one.
std::pair<std::string_view, std::string_view> SplitUnit(std::string_view cell);

// Splits "angle:0.5" or "angle=0.5", as serial plotters write, into its name and its value.
std::optional<std::pair<std::string_view, std::string_view>> SplitNamed(std::string_view cell);

}  // namespace leastaction
