#include "core/reading/find_column.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/identifier.h"
#include "core/reading/label.h"

namespace leastaction {

std::optional<size_t> FindColumn(const std::vector<std::string>& headers,
                                 const std::string& column) {
  if (const auto exact = std::ranges::find(headers, column);
      exact != headers.end() && !column.empty()) {
    return exact - headers.begin();
  }
  size_t number = 0;
  const char* end = column.data() + column.size();
  if (std::from_chars(column.data(), end, number).ptr == end) {
    return number >= 1 && number <= headers.size() ? std::optional(number - 1) : std::nullopt;
  }
  for (const bool any_case : {false, true}) {
    const auto fold = [&](const std::string& text) { return any_case ? Lower(text) : text; };
    for (size_t i = 0; i < headers.size(); ++i) {
      const std::string stem = ParseLabel(headers[i]).stem;
      if (fold(stem) == fold(column) || fold(Identifier(stem)) == fold(column)) return i;
    }
  }
  return std::nullopt;
}

void ThrowUnknownColumn(const FileReport& file, const std::string& column, const char* flag) {
  std::vector<std::string> known;
  for (const ColumnReport& c : file.columns) {
    if (known.size() < 20)
      known.push_back(c.header.empty() ? std::to_string(c.number) : Quote(c.header));
  }
  throw InputError(fmt::format("{}: {} has no column {}; its columns are {}", flag,
                               Quote(file.name), Quote(column), fmt::join(known, ", ")));
}

}  // namespace leastaction
