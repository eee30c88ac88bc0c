#include "core/reading/sheet.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/reading/clock.h"
#include "core/reading/find_column.h"
#include "core/reading/layout.h"

namespace leastaction {
namespace {

Series Slice(Series& whole, RowRange range, bool only_slice) {
  if (only_slice && range.begin == 0 && range.end == whole.size()) return std::move(whole);
  return {whole.data() + range.begin, whole.data() + range.end};
}

size_t ChannelFor(Sheet& sheet, const Layout::Member& member, const Table& table) {
  auto found = std::ranges::find(sheet.channels, member.key, &Channel::key);
  if (found == sheet.channels.end()) {
    const std::string& header = table.columns[member.column].header;
    found = sheet.channels.insert(found,
                                  {.key = member.key,
                                   .header = header,
                                   .label = ParseLabel(header, table.columns[member.column].unit),
                                   .number = static_cast<int>(member.column + 1)});
  }
  found->places.emplace_back(sheet.report.files.size() - 1, member.column);
  return found - sheet.channels.begin();
}

size_t CountFinite(const Series& values) {
  return std::ranges::count_if(values, [](double x) { return !std::isnan(x); });
}

std::string WithoutRun(const std::string& header) {
  const Label label = ParseLabel(header);
  if (label.run.empty()) return header;
  return label.unit.empty() ? label.stem : fmt::format("{} ({})", label.stem, label.unit);
}

// "m" of "m/s", "m s^-1" and "ms^-1".
std::string FirstPart(const std::string& unit) {
  return unit.substr(0, std::min(unit.find_first_of("/ "), unit.find("s^-")));
}

// As mV and V do, or cm/s and mm/s.
bool DifferByPrefix(const Label& a, const Label& b) {
  const auto is_prefix = [](const std::string& text) {
    return text.empty() || IsOneOf(text, "n u µ μ m c k M");
  };
  const std::string first = FirstPart(a.unit), second = FirstPart(b.unit);
  const auto [x, y] = std::mismatch(first.rbegin(), first.rend(), second.rbegin(), second.rend());
  return first != second && x != first.rbegin() && is_prefix({first.begin(), x.base()}) &&
         is_prefix({second.begin(), y.base()});
}

bool HasKnownSize(const Label& label) {
  if (label.dimension != Dimension::kRate)
    return label.dimension == Dimension::kTime || label.dimension == Dimension::kAngle ||
           label.dimension == Dimension::kForce;
  const std::optional<Unit> top = FindUnit(FirstPart(label.unit));
  return top && (top->dimension == Dimension::kAngle || top->dimension == Dimension::kRate);
}

// Brings a later file's column to the unit that the channel was first seen in.
void MatchUnit(Channel& channel, Column& column, const std::string& source,
               std::vector<std::string>& notes) {
  const Label label = ParseLabel(column.header, column.unit);
  const Label& first = channel.label;
  const bool one_unnamed = label.unit.empty() || first.unit.empty();
  if (label.unit == first.unit || (one_unnamed && label.factor == first.factor)) return;
  const std::string difference = fmt::format("{} has {}, but an earlier run has {}", Quote(source),
                                             Quote(column.header), Quote(channel.header));
  if (label.dimension == first.dimension && HasKnownSize(label) && HasKnownSize(first)) {
    for (double& value : column.values) value *= label.factor / first.factor;
  } else if (label.dimension != first.dimension || label.dimension == Dimension::kLength ||
             label.factor != first.factor || DifferByPrefix(label, first)) {
    channel.clash = difference + "; use one unit for all runs";
  } else {
    notes.push_back(difference + "; they are taken to be one unit.");
  }
}

void AddRuns(Table& table, const Layout& layout, const Layout::Group& group,
             const ColumnOptions& options, Sheet& sheet) {
  Timeline timeline = ReadClock(table, layout, group.clock, options, sheet.report.notes);
  if (!timeline.guessed_unit.empty())
    sheet.report.files.back().columns[*group.clock].detail =
        "the time, taken as " + timeline.guessed_unit;
  const size_t first = sheet.runs.size();
  const bool single = timeline.runs.size() == 1;
  for (const RowRange range : timeline.runs) {
    const bool alone = single && layout.groups.size() == 1;
    const size_t number = single ? &group - layout.groups.data() : sheet.runs.size() - first;
    sheet.runs.push_back(
        {alone ? table.source : fmt::format("{}, run {}", table.source, number + 1),
         Slice(timeline.seconds, range, single),
         {},
         timeline.origin});
  }
  for (const Layout::Member& member : group.members) {
    const size_t channel = ChannelFor(sheet, member, table);
    Column column = std::move(table.columns[member.column]);
    MatchUnit(sheet.channels[channel], column, table.source, sheet.report.notes);
    for (size_t r = 0; r < timeline.runs.size(); ++r) {
      std::vector<Series>& values = sheet.runs[first + r].values;
      values.resize(sheet.channels.size());
      values[channel] = Slice(column.values, timeline.runs[r], single);
    }
  }
}

}  // namespace

std::string Channel::Name() const {
  return header.empty() ? fmt::format("column {}", number) : Quote(header);
}

void Channel::LeaveOut(std::string why) {
  role = Role::kLeftOut;
  detail = std::move(why);
}

size_t Sheet::rows() const {
  size_t count = 0;
  for (const SheetRun& run : runs) count += run.times.size();
  return count;
}

std::vector<size_t> Sheet::WithRole(Role role) const {
  std::vector<size_t> found;
  for (size_t i = 0; i < channels.size(); ++i) {
    if (channels[i].role == role) found.push_back(i);
  }
  return found;
}

size_t Sheet::CountValues(size_t channel) const {
  size_t count = 0;
  for (const SheetRun& run : runs) count += CountFinite(run.values[channel]);
  return count;
}

bool Sheet::InEveryRun(size_t channel) const {
  return std::ranges::all_of(
      runs, [&](const SheetRun& run) { return run.values[channel].size() == run.times.size(); });
}

std::vector<size_t> Sheet::Open(Measure measure) const {
  std::vector<size_t> open = WithRole(Role::kCoordinate);
  std::erase_if(open,
                [&](size_t c) { return channels[c].named || channels[c].measure != measure; });
  return open;
}

void Sheet::LeaveOutWhere(const std::function<std::string(size_t)>& why) {
  std::vector<std::pair<size_t, std::string>> found;
  const std::vector<size_t> candidates = WithRole(Role::kCoordinate);
  for (const size_t c : candidates) {
    if (channels[c].named) continue;
    if (std::string reason = why(c); !reason.empty()) found.emplace_back(c, std::move(reason));
  }
  if (found.size() == candidates.size()) return;
  for (auto& [c, reason] : found) channels[c].LeaveOut(std::move(reason));
}

const SheetRun& Sheet::LongestRun() const {
  return *std::ranges::max_element(runs, {}, [](const SheetRun& run) { return run.times.size(); });
}

Samples Sheet::FullestRun(size_t channel) const {
  const SheetRun& run = *std::ranges::max_element(runs, {}, [&](const SheetRun& r) {
    return runs.size() == 1 ? 0 : CountFinite(r.values[channel]);
  });
  return {std::span(run.times).first(run.values[channel].size()), run.values[channel]};
}

void Sheet::Scale(size_t channel, double factor) {
  for (SheetRun& run : runs) {
    for (double& value : run.values[channel]) value *= factor;
  }
}

size_t Sheet::Find(const std::string& column, const char* flag) const {
  const FileReport& file = report.files.front();
  std::vector<std::string> headers;
  for (const ColumnReport& c : file.columns) headers.push_back(c.header);
  const std::optional<size_t> index = FindColumn(headers, column);
  if (!index) ThrowUnknownColumn(file, column, flag);
  for (size_t i = 0; i < channels.size(); ++i) {
    if (std::ranges::count(channels[i].places, std::pair(size_t{0}, *index)) > 0) return i;
  }
  throw InputError(fmt::format("{}: column {} holds no measurement; it is {}", flag, Quote(column),
                               file.columns[*index].detail));
}

Sheet BuildSheet(std::vector<Table> tables, const ColumnOptions& options) {
  Sheet sheet;
  for (Table& table : tables) {
    FileReport file{table.source, table.format, table.rows()};
    for (const Column& column : table.columns) {
      file.columns.push_back({static_cast<int>(file.columns.size() + 1), column.header});
      file.columns.back().channel = WithoutRun(column.header);
    }
    for (const std::string& note : table.notes) {
      sheet.report.notes.push_back(Quote(table.source) + ": " + note);
    }
    const Layout layout = FindLayout(table, options, file);
    sheet.side_by_side += layout.groups.size() > 1 ? layout.groups.size() : 0;
    sheet.report.files.push_back(std::move(file));
    for (const Layout::Group& group : layout.groups) AddRuns(table, layout, group, options, sheet);
    table = {};
  }
  for (SheetRun& run : sheet.runs) run.values.resize(sheet.channels.size());
  return sheet;
}

}  // namespace leastaction
