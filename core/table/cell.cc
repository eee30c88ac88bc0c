#include "core/table/cell.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <chrono>
#include <cmath>
#include <string>

#include "core/base/text.h"
#include "core/table/units.h"

namespace leastaction {
namespace {

constexpr size_t kLongestValue = 400;
// What spreadsheets write for a missing value.
constexpr std::string_view kSheetErrors = "#n/a #num! #value! #div/0!";

std::optional<double> PlainNumber(std::string_view text) {
  double value = 0;
  const char* end = text.data() + text.size();
  const auto result = std::from_chars(text.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end) return std::nullopt;
  return value;
}

// A search for one byte is quick. It goes by stretches, since a file may have only the other.
size_t LineLength(std::string_view text) {
  constexpr size_t kStretch = 256;
  for (size_t at = 0; at < text.size(); at += kStretch) {
    const std::string_view stretch = text.substr(at, kStretch);
    const size_t feed = stretch.find('\n');
    const size_t end = std::min(feed, stretch.substr(0, feed).find('\r'));
    if (end != std::string_view::npos) return at + end;
  }
  return text.size();
}

bool StartsWithThreeDigits(std::string_view text) {
  return text.size() >= 3 && std::ranges::all_of(text.substr(0, 3), IsDigit) &&
         (text.size() == 3 || !IsDigit(text[3]));
}

// Numbers as people and spreadsheets write them: +1,5 or −2 or 1.234,5 or 1 234.5 or 1.5D-3.
std::optional<double> WrittenNumber(std::string_view text, char decimal) {
  const char other_mark = decimal == '.' ? ',' : '.';
  // 1,234 alone could be either reading, so its mark groups digits only beside a decimal mark.
  const bool has_decimal = text.find(decimal) != std::string_view::npos;
  std::string plain;
  const auto take = [&](std::string_view token) {
    if (!text.starts_with(token)) return false;
    text.remove_prefix(token.size());
    return true;
  };
  take("+");
  while (!text.empty()) {
    if (take("−") || take("–")) {
      plain += '-';
    } else if (take("\u00A0") || take("\u202F") || take("'") || take("’") || take(" ") ||
               (has_decimal && take({&other_mark, 1}))) {
      const bool inside = !plain.empty() && !text.empty();
      if (inside && (!StartsWithThreeDigits(text) || plain.find('.') != std::string::npos)) {
        return std::nullopt;
      }
    } else if (text[0] == other_mark) {
      return std::nullopt;
    } else {
      plain += text[0] == decimal ? '.' : text[0] == 'D' ? 'e' : text[0];
      text.remove_prefix(1);
    }
  }
  return PlainNumber(plain);
}

// Days since 2020 of a date that starts with its year; the near origin keeps microseconds exact.
// Other orders of day and month are ambiguous, and count as zero: only the time of day is used.
double DayNumber(std::string_view date) {
  int year = 0;
  unsigned month = 0;
  unsigned day = 0;
  if (date.size() < 10 || IsDigit(date[4])) return 0;
  std::from_chars(&date[0], &date[4], year);
  std::from_chars(&date[5], &date[7], month);
  std::from_chars(&date[8], date.data() + 10, day);
  using std::chrono::sys_days;
  const auto when = std::chrono::year{year} / std::chrono::month{month} / std::chrono::day{day};
  if (year < 1000 || !when.ok()) return 0;
  return (sys_days{when} - sys_days{std::chrono::year{2020} / 1 / 1}).count();
}

// [date] [h:]m:s[.f] [AM | PM | zone]
std::optional<double> ClockSeconds(std::string_view text) {
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos || colon == 0 || !IsDigit(text[0])) return std::nullopt;
  const size_t start = text.find_last_not_of("0123456789", colon - 1) + 1;
  const size_t end = std::min(text.find_first_not_of("0123456789:.,", colon), text.size());
  const std::string_view date = text.substr(0, start);
  if (!date.empty() && (date.size() < 7 || (date.back() != ' ' && date.back() != 'T'))) {
    return std::nullopt;
  }
  std::string clock(text.substr(start, end - start));
  std::ranges::replace(clock, ',', '.');
  std::vector<std::string_view> parts;
  SplitCells(clock, ':', parts);
  if (parts.size() > 3) return std::nullopt;
  double seconds = 0;
  for (const std::string_view part : parts) {
    const std::optional<double> value = PlainNumber(part);
    if (!value) return std::nullopt;
    seconds = seconds * 60 + *value;
  }
  const std::string suffix = Lower(Trim(text.substr(end)));
  if (suffix == "am" || suffix == "pm") {
    seconds = std::fmod(seconds, 43200) + (suffix == "pm" ? 43200 : 0);
  } else if (!suffix.empty() && !IsOneOf(suffix, "z utc gmt") &&
             !((suffix[0] == '+' || suffix[0] == '-') &&
               suffix.find_first_not_of("0123456789:", 1) == std::string::npos)) {
    return std::nullopt;
  }
  return seconds + 86400 * DayNumber(date);
}

}  // namespace

bool LineReader::Next() {
  while (!rest_.empty()) {
    const size_t end = LineLength(rest_);
    line_ = rest_.substr(0, end);
    terminated_ = end < rest_.size();
    // CR, CR LF and CR CR LF each end one line.
    size_t next = end;
    while (next < rest_.size() && next < end + 2 && rest_[next] == '\r') ++next;
    next = next < rest_.size() && rest_[next] == '\n' ? next + 1 : end + terminated_;
    rest_.remove_prefix(next);
    ++number_;
    if (line_.find_first_not_of(" \t,;\"\f\v") != std::string_view::npos) return true;
  }
  return false;
}

bool LineReader::last() const { return !LineReader(rest_).Next(); }

bool IsComment(std::string_view line) {
  line = Trim(line);
  if (line.starts_with('#'))
    return !IsOneOf(Lower(line.substr(0, line.find_first_of(",;|\t "))), kSheetErrors);
  return line.starts_with('%') || line.starts_with("//");
}

void SplitCells(std::string_view line, char separator, std::vector<std::string_view>& cells) {
  cells.clear();
  // Arduino's serial monitor puts "12:00:01.123 -> " in front of each line.
  if (const size_t arrow = line.size() > 2 && line[2] == ':' ? line.find(" -> ") : line.size();
      arrow < std::min<size_t>(line.size(), 16)) {
    cells.push_back(line.substr(0, arrow));
    line.remove_prefix(arrow + 4);
  }
  const bool blanks = separator == ' ';
  if (blanks) line = Trim(line);
  for (size_t at = 0; at <= line.size() && cells.size() < kMostCellsInLine;) {
    while (at < line.size() && (line[at] == ' ' || (blanks && line[at] == '\t'))) ++at;
    size_t end = at;
    if (at < line.size() && line[at] == '"') {
      bool open = false;
      for (; end < line.size() && (open || line[end] == '"'); ++end) open ^= line[end] == '"';
    }
    while (end < line.size() && line[end] != separator && !(blanks && line[end] == '\t')) ++end;
    std::string_view cell = Trim(line.substr(at, end - at));
    if (cell.size() >= 2 && cell.front() == cell.back() && (cell[0] == '"' || cell[0] == '\'')) {
      cell = Trim(cell.substr(1, cell.size() - 2));
    }
    cells.push_back(cell);
    at = end + 1;
  }
}

Cell ParseCell(std::string_view text, char decimal) {
  if (text.empty()) return {};
  if (text.size() > kLongestValue) return {Cell::Kind::kText};
  std::optional<double> number = decimal == '.' ? PlainNumber(text) : std::nullopt;
  if (!number) number = WrittenNumber(text, decimal);
  if (number) return std::isfinite(*number) ? Cell{Cell::Kind::kNumber, *number} : Cell{};
  if (const auto seconds = ClockSeconds(text)) return {Cell::Kind::kClock, *seconds};
  const std::string word = Lower(text);
  const bool missing = IsOneOf(word, "na n/a n.a. null none nil - -- --- – — ? . ovf \\n") ||
                       IsOneOf(word, kSheetErrors);
  return {missing ? Cell::Kind::kEmpty : Cell::Kind::kText};
}

std::pair<std::string_view, std::string_view> SplitUnit(std::string_view cell) {
  const size_t end = cell.find_first_not_of("+-0123456789.,eE");
  if (end == 0 || end == std::string_view::npos) return {cell, {}};
  const std::string_view unit = Trim(cell.substr(end));
  if (!FindUnit(unit) && !IsOneOf(unit, "V mV A mA g")) return {cell, {}};
  return {cell.substr(0, end), unit};
}

std::optional<std::pair<std::string_view, std::string_view>> SplitNamed(std::string_view cell) {
  const size_t mark = cell.find_first_of(":=");
  if (mark == std::string_view::npos || mark == 0 || IsDigit(cell[0])) return std::nullopt;
  return std::pair(Trim(cell.substr(0, mark)), Trim(cell.substr(mark + 1)));
}

}  // namespace leastaction
