#include "server/jobs/packed_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/choose_tables.h"
#include "core/table/preamble.h"
#include "server/convert/from_api.h"
#include "server/jobs/unpacker.h"

namespace leastaction::server {
namespace {

using unpack::Part;

constexpr size_t kMostParts = 1000;

std::string Listed(std::vector<std::string> names) {
  constexpr size_t kMostListed = 12;
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const size_t count = names.size();
  names.resize(std::min(count, kMostListed));
  for (std::string& name : names) name = Quote(name);
  return fmt::format("{}{}", fmt::join(names, ", "),
                     count > kMostListed ? fmt::format(" and {} more", count - kMostListed) : "");
}

// "run.t, x" goes by "run", "t" or "x" too, and "data/a.xlsx: Sheet1" by "a.xlsx" or "Sheet1".
bool GoesBy(const Part& part, const std::string& word) {
  const std::string name = "/" + Lower(part.name) + ",";
  for (size_t at = 1; (at = name.find(word, at)) != std::string::npos; ++at) {
    const bool starts = std::string_view("/.").find(name[at - 1]) != std::string_view::npos ||
                        (at > 1 && IsOneOf(name.substr(at - 2, 1), ", :") && name[at - 1] == ' ');
    if (starts && std::string_view(",:.(/").find(name[at + word.size()]) != std::string_view::npos)
      return true;
  }
  return false;
}

void KeepNamed(std::vector<Part>& parts, const std::string& sheet) {
  std::vector<std::string> names;
  for (const Part& part : parts) names.push_back(part.name);
  // The tables of one sheet share its name and number.
  names.erase(std::unique(names.begin(), names.end()), names.end());
  const std::string word = Lower(sheet);
  const std::vector<std::function<bool(const Part&)>> ways{
      [&](const Part& part) { return Lower(part.name) == word; },
      [&](const Part& part) {
        return std::to_string(std::ranges::find(names, part.name) - names.begin() + 1) == word;
      },
      [&](const Part& part) { return GoesBy(part, word); }};
  for (const auto& is_meant : ways) {
    std::vector<Part> kept;
    for (Part& part : parts) {
      if (is_meant(part)) kept.push_back(std::move(part));
    }
    if (!kept.empty()) return parts.swap(kept);
  }
  throw InputError(fmt::format("--sheet: there is no {}, only {}", Quote(sheet), Listed(names)));
}

std::vector<Part> PartsOf(std::string bytes, const std::string& name, const std::string& sheet,
                          const Config& config, const Deadline& deadline) {
  try {
    std::vector<Part> parts = RunUnpacker(std::move(bytes), config.max_upload_bytes, deadline);
    if (parts.empty()) {
      throw InputError(
          "it holds no table, and no numeric array of 12 values or more; export objects such as "
          "MATLAB's tables as arrays or CSV");
    }
    if (!sheet.empty()) KeepNamed(parts, sheet);
    if (parts.size() > kMostParts)
      throw LimitError(
          fmt::format("it holds more than {} tables; choose with --sheet", kMostParts));
    return parts;
  } catch (const LimitError& error) {
    throw LimitError(Quote(name) + ": " + error.what());
  } catch (const InputError& error) {
    throw InputError(Quote(name) + ": " + error.what());
  }
}

Table TableOf(Part& part, const std::string& file, const v1::ReadOptions& options,
              const Limits& limits, const Deadline& deadline) {
  const std::string source = part.name.empty() ? file : file + ": " + part.name;
  if (!part.fault.empty()) throw InputError(Quote(source) + ": " + part.fault);
  Table table = ReadTable(std::move(part.text), source,
                          part.tabbed ? TableOptions{'\t', '.'} : TableOptionsFrom(options), limits,
                          deadline);
  table.format = part.tabbed ? part.format : table.format + ", " + part.format;
  // The lines of an array's text are not the user's.
  if (part.tabbed && part.format.find("workbook") == std::string::npos) table.lines.clear();
  std::vector<PreambleLine> remarks;
  for (LineReader lines(part.remarks); lines.Next();)
    remarks.push_back({lines.line(), lines.number()});
  if (table.step == 0) table.step = ReadStatements(remarks).step;
  if (!part.note.empty()) table.notes.push_back(part.note);
  return table;
}

}  // namespace

std::vector<Table> ReadPackedFile(std::string bytes, const std::string& name,
                                  const v1::ReadOptions& options, const Config& config,
                                  const Deadline& deadline, CellBudget& budget) {
  std::vector<Part> parts = PartsOf(std::move(bytes), name, options.sheet(), config, deadline);
  std::vector<Table> tables;
  std::vector<bool> hidden;
  std::vector<std::string> names, others;
  // Of the parts that cannot be read, the largest is the likeliest to have been meant.
  std::exception_ptr fault;
  std::string fault_text;
  size_t fault_size = 0, largest = 0;
  std::map<std::string, int> counts, seen;
  for (const Part& part : parts) ++counts[part.name];
  for (Part& part : parts) {
    if (deadline.passed()) throw Interrupted();
    budget.Check();
    if (counts[part.name] > 1) part.name += fmt::format(", table {}", ++seen[part.name]);
    const size_t size = part.fault.empty() ? part.text.size() : SIZE_MAX;
    try {
      tables.push_back(TableOf(part, name, options, config.limits, deadline));
      budget.Count(tables.back(), size);
      hidden.push_back(part.hidden);
      names.push_back(part.name);
      largest = std::max(largest, size);
    } catch (const InputError& error) {
      others.push_back(part.name);
      if (fault && size <= fault_size) continue;
      fault = std::current_exception();
      fault_text = error.what();
      fault_size = size;
    }
  }
  budget.Check();
  constexpr size_t kFewestRows = 30;
  if (fault && std::ranges::none_of(tables, [](const Table& t) { return t.rows() >= kFewestRows; }))
    std::rethrow_exception(fault);
  const std::vector<size_t> places = ChooseTables(tables, hidden, ColumnOptionsFrom(options));
  std::vector<Table> chosen;
  std::vector<std::string> used;
  for (size_t k = 0; k < tables.size(); ++k) {
    const bool wanted = std::ranges::count(places, k) > 0;
    (wanted ? used : others).push_back(names[k]);
    if (wanted) chosen.push_back(std::move(tables[k]));
  }
  std::vector<std::string>& notes = chosen[0].notes;
  if (fault && 2 * std::min(fault_size, largest) >= largest)
    notes.insert(notes.begin(), "Could not read " + fault_text + ".");
  if (parts.size() > 1) {
    notes.insert(notes.begin(),
                 fmt::format("Chose {}{}{}; --sheet chooses another.", Listed(used),
                             used.size() > 1 ? " as runs" : "",
                             others.empty() ? "" : ", and left out " + Listed(others)));
  }
  return chosen;
}

}  // namespace leastaction::server
