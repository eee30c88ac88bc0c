#include "core/table/preamble.h"

#include <algorithm>
#include <cmath>

#include "core/base/text.h"
#include "core/table/units.h"

namespace leastaction {
namespace {

using Words = std::vector<std::string>;

Words Split(std::string_view text, std::string_view marks) {
  Words words;
  while (!text.empty()) {
    const size_t end = std::min(text.find_first_of(marks), text.size());
    if (const std::string_view word = Trim(text.substr(0, end)); !word.empty())
      words.push_back(Lower(word));
    text.remove_prefix(std::min(end + 1, text.size()));
  }
  return words;
}

Words WordsOf(std::string_view text) { return Split(text, " _()[]#%\"*."); }

bool HasAny(const Words& words, std::string_view list) {
  return std::ranges::any_of(words, [&](const std::string& word) { return IsOneOf(word, list); });
}

std::optional<std::string> UnitAmong(const Words& words, Dimension dimension) {
  for (const std::string& word : words) {
    const std::optional<Unit> unit = FindUnit(word);
    if (unit && unit->dimension == dimension && word != "in") return word;
  }
  return std::nullopt;
}

void Take(const std::string& key, const std::string& value, Statements& statements) {
  const size_t end = std::min(value.find_first_not_of("0123456789.e+-"), value.size());
  const Words words = WordsOf(key + " " + value.substr(IsDigit(value[0]) ? end : 0));
  if (statements.unit.empty()) statements.unit = UnitAmong(words, Dimension::kAngle).value_or("");
  if (HasAny(words, "unit units"))
    statements.unit = UnitAmong(words, Dimension::kLength).value_or(statements.unit);
  if (HasAny(words, "unit units") && !IsDigit(value[0]))
    statements.time_unit = UnitAmong(words, Dimension::kTime).value_or(statements.time_unit);
  const double number = ParseCell(value.substr(0, end), '.').value;
  if (!(number > 0)) return;
  const bool sampling = HasAny(words, "sample samples sampling frame scan acquisition data time");
  if (HasAny(words, "fs fps rate samplerate samplingrate framerate abtastrate") ||
      (sampling && HasAny(words, "frequency freq"))) {
    if (!HasAny(words, "baud bit")) statements.step = (HasAny(words, "khz") ? 1e-3 : 1) / number;
  } else if (HasAny(words, "dt timestep interval") ||
             (sampling && HasAny(words, "period step delta"))) {
    statements.step = number * FindUnit(UnitAmong(words, Dimension::kTime).value_or("s"))->factor;
  }
}

}  // namespace

Statements ReadStatements(const std::vector<PreambleLine>& preamble) {
  constexpr size_t kLongestLine = 400;
  Statements statements;
  Words above;
  for (const PreambleLine& line : preamble) {
    const Words cells = Split(line.text.substr(0, kLongestLine), ",;:=\t");
    const auto is_value = [](const std::string& cell) {
      return IsDigit(cell[0]) || cell[0] == '-';
    };
    const bool values = cells.size() == above.size() && std::ranges::all_of(cells, is_value);
    for (size_t k = 0; k < cells.size(); ++k) {
      const size_t digit = cells[k].find_first_of("0123456789");
      if (values) {
        Take(above[k], cells[k], statements);
      } else if (const Words words = WordsOf(cells[k]);
                 words.size() == 3 && IsClockWord(words[0]) && words[1] == "in") {
        Take("unit", cells[k], statements);
      } else if (digit != std::string::npos && digit > 0 && cells[k][digit - 1] == ' ') {
        Take(cells[k].substr(0, digit), cells[k].substr(digit), statements);
      } else if (k > 0 && (is_value(cells[k]) || HasAny(WordsOf(cells[0]), "unit units"))) {
        Take(is_value(cells[k]) ? cells[k - 1] : cells[0], cells[k], statements);
      }
    }
    above = cells;
  }
  return statements;
}

}  // namespace leastaction
