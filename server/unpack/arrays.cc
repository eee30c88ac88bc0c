#include "server/unpack/arrays.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/base/text.h"
#include "core/reading/label.h"
#include "server/unpack/blocks.h"

namespace leastaction::unpack {
namespace {

using Numbers = Variables::Numbers;

constexpr size_t kMostVariables = 4000;
constexpr size_t kWidest = 4000;

struct Group {
  size_t rows() const { return members[0]->columns[0].size(); }

  std::string scope;
  std::vector<const Numbers*> members;
  bool closed = false;
  bool of_channels = false;  // Each member has a struct to itself.
};

bool Rises(const std::vector<double>& values) {
  return std::ranges::is_sorted(values) && values.back() > values.front();
}

bool IsClock(const Numbers* numbers) {
  return numbers->columns.size() == 1 && ParseLabel(numbers->name).NamesTime();
}

bool IsEvenClock(const Group& group) {
  const std::vector<double>& t = group.members[0]->columns[0];
  const double step = (t.back() - t[0]) / (t.size() - 1);
  const auto is_uneven = [&](double a, double b) { return !(std::abs(b - a - step) < step / 100); };
  return group.members.size() == 1 && group.members[0]->columns.size() == 1 &&
         std::ranges::adjacent_find(t, is_uneven) == t.end();
}

// As dSPACE saves them: the clock has a struct to itself, beside an array with one for each
// channel.
void JoinChannels(std::vector<Group>& groups) {
  for (Group& clock : groups) {
    if (clock.members.empty() || clock.scope.empty() || clock.scope.ends_with(").") ||
        !IsEvenClock(clock))
      continue;
    const std::string parent =
        clock.scope.substr(0, clock.scope.rfind('.', clock.scope.size() - 2) + 1);
    for (Group& other : groups) {
      if (&other == &clock || other.members.size() != 1 || other.members[0]->columns.size() != 1 ||
          other.rows() != clock.rows() || !other.scope.starts_with(parent) ||
          other.members[0]->name != clock.members[0]->name)
        continue;
      clock.members.push_back(std::exchange(other.members, {})[0]);
      clock.of_channels = true;
    }
    if (clock.of_channels) clock.scope = parent;
  }
  std::erase_if(groups, [](const Group& group) { return group.members.empty(); });
}

std::vector<Group> Grouped(const Variables& variables) {
  std::vector<const Numbers*> series;
  for (const Numbers& numbers : variables.numbers) {
    if (numbers.columns[0].size() >= kFewestRows) series.push_back(&numbers);
  }
  // Outer scopes first and in each its clock, so that the others can join it.
  std::ranges::stable_sort(series, {}, [](const Numbers* n) {
    return std::pair(std::ranges::count(n->scope, '.'), !IsClock(n));
  });
  std::vector<Group> groups;
  for (const Numbers* numbers : series) {
    const bool matrix_with_clock = numbers->columns.size() > 1 && Rises(numbers->columns[0]);
    const auto takes = [&](const Group& group) {
      if (group.closed || group.rows() != numbers->columns[0].size()) return false;
      const bool timed = IsClock(group.members[0]);
      if (group.scope == numbers->scope) return timed || !matrix_with_clock;
      // As Simulink saves it: the signals lie in a struct beside their time.
      return timed && numbers->scope.starts_with(group.scope) && !IsClock(numbers) &&
             !matrix_with_clock;
    };
    const auto found = std::find_if(groups.rbegin(), groups.rend(), takes);
    if (found != groups.rend()) found->members.push_back(numbers);
    if (found == groups.rend()) groups.push_back({numbers->scope, {numbers}, matrix_with_clock});
  }
  JoinChannels(groups);
  return groups;
}

// A scalar that says how the rows are spaced, as a line for the reader. The innermost wins.
std::string Statements(const Variables& variables, const Group& group) {
  std::vector<std::pair<size_t, std::string>> lines;
  for (const Numbers& numbers : variables.numbers) {
    if (numbers.columns[0].size() != 1) continue;
    std::string name = Lower(numbers.name);
    std::erase_if(name, [](char c) { return !IsLetter(c); });
    if (name.ends_with("hz")) name.resize(name.size() - 2);
    const bool rate = IsOneOf(name,
                              "fs sr fps rate srate samplerate samplingrate framerate fsample "
                              "samplefrequency samplingfrequency samplefreq samplingfreq");
    const bool step = IsOneOf(name,
                              "dt ts timestep sampletime samplingtime sampleperiod samplingperiod "
                              "sampleinterval samplinginterval tinterval deltat");
    const bool own = group.scope.starts_with(numbers.scope);
    // Settings often have a struct to themselves.
    const auto is_beside = [&](const Numbers& other) {
      return other.scope == numbers.scope && other.columns[0].size() >= kFewestRows;
    };
    if (!(rate || step) || (!own && std::ranges::any_of(variables.numbers, is_beside))) continue;
    // Ts is a settling time too, so any other name comes before it.
    lines.emplace_back(2 * (own ? 1 + numbers.scope.size() : 0) + (name != "ts"),
                       fmt::format("# {}:\t{}\n", rate ? "fs" : "dt", numbers.columns[0][0]));
  }
  return lines.empty() ? ""
                       : std::ranges::max(lines, {}, [](const auto& l) { return l.first; }).second;
}

std::string NameIn(const Group& group, const Numbers& numbers) {
  return numbers.scope.substr(group.scope.size()) + numbers.name;
}

// The first string in its struct.
std::string ChannelName(const Variables& variables, const Numbers& numbers, size_t place) {
  if (place == 0) return "time";
  const auto named = std::ranges::find_if(variables.names, [&](const Variables::Names& names) {
    return names.scope == numbers.scope && names.words.size() == 1;
  });
  std::string name =
      named == variables.names.end() ? fmt::format("channel {}", place) : named->words[0];
  std::erase(name, '"');
  return name;
}

// None for a lone matrix, whose name says nothing of its columns.
std::vector<std::string> Headers(const Variables& variables, const Group& group) {
  std::vector<std::string> headers;
  for (const Numbers* numbers : group.members) {
    const size_t width = numbers->columns.size();
    const auto named = std::ranges::find_if(variables.names, [&](const Variables::Names& names) {
      return width > 1 && names.words.size() == width && numbers->scope.starts_with(names.scope);
    });
    const bool has_names = named != variables.names.end();
    const bool nameless = numbers->name.empty() || numbers->name.starts_with("arr_") ||
                          numbers->name.starts_with('{');
    if (!has_names && (nameless || (group.members.size() == 1 && width > 1))) return {};
    for (size_t c = 0; c < width; ++c) {
      headers.push_back(group.of_channels ? ChannelName(variables, *numbers, headers.size())
                        : has_names
                            ? named->words[c]
                            : NameIn(group, *numbers) + (width > 1 ? std::to_string(c + 1) : ""));
      std::ranges::replace_if(
          headers.back(), [](unsigned char x) { return x < ' '; }, ' ');
    }
  }
  return headers;
}

Part TableOf(const Variables& variables, const Group& group, Allowance& allowance) {
  Part part{.name = group.scope, .text = Statements(variables, group), .tabbed = true};
  std::vector<const std::vector<double>*> columns;
  for (const Numbers* numbers : group.members) {
    part.name += (columns.empty() ? "" : ", ") + NameIn(group, *numbers);
    for (const std::vector<double>& column : numbers->columns) columns.push_back(&column);
  }
  part.text += fmt::format("{}\n", fmt::join(Headers(variables, group), "\t"));
  for (size_t row = 0; row < group.rows(); ++row) {
    const size_t before = part.text.size();
    for (const std::vector<double>* column : columns) {
      const double value = (*column)[row];
      fmt::format_to(std::back_inserter(part.text), "{}\t", std::isfinite(value) ? value : NAN);
    }
    part.text.back() = '\n';
    allowance.Spend(part.text.size() - before);
  }
  return part;
}

}  // namespace

void Variables::Add(const std::string& scope, const std::string& name, std::vector<size_t> sizes,
                    const std::vector<double>& values) {
  std::erase(sizes, 1);
  if (values.empty() || sizes.size() > 3) return;
  sizes.resize(3, 1);
  if (std::min(sizes[0], sizes[1]) > kWidest || sizes[2] > std::max(sizes[0], sizes[1])) return;
  const bool across = sizes[1] > sizes[0];
  for (size_t run = 0; run < sizes[2]; ++run) {
    if (numbers.size() == kMostVariables)
      throw LimitError(fmt::format("it has more than {} variables", kMostVariables));
    const std::string own = sizes[2] > 1 ? fmt::format("{}{}({}).", scope, name, run + 1) : scope;
    Numbers& added = numbers.emplace_back(Numbers{own, sizes[2] > 1 ? "" : name});
    added.columns.resize(sizes[across ? 0 : 1]);
    for (size_t k = 0; k < sizes[0] * sizes[1]; ++k) {
      added.columns[across ? k % sizes[0] : k / sizes[0]].push_back(
          values[run * sizes[0] * sizes[1] + k]);
    }
  }
}

std::vector<Part> TablesOf(const Variables& variables, const std::string& format,
                           Allowance& allowance) {
  std::vector<Part> parts;
  for (const Group& group : Grouped(variables)) {
    parts.push_back(TableOf(variables, group, allowance));
    parts.back().format = format;
    if (parts.back().name.ends_with('.')) parts.back().name.pop_back();
  }
  return parts;
}

}  // namespace leastaction::unpack
