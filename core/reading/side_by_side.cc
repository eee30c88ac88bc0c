#include "core/reading/side_by_side.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "core/base/text.h"

namespace leastaction {
namespace {

bool SameValues(const Series& a, const Series& b) {
  return std::ranges::equal(a, b, [](double x, double y) { return x == y || std::isnan(x + y); });
}

class Grouper {
 public:
  Grouper(const Table& table, const std::vector<Label>& labels) : table_(table), labels_(labels) {}

  // A measurement goes with the clock of its number or the nearest on its left, and with its own
  // run's title.
  std::vector<Layout::Group> Groups(const std::vector<bool>& taken,
                                    const std::vector<size_t>& clocks) const {
    std::vector<Layout::Group> groups;
    std::map<std::pair<size_t, std::string>, size_t> index;
    for (size_t c = 0; c < taken.size(); ++c) {
      if (taken[c]) continue;
      std::optional<size_t> clock;
      for (const size_t candidate : clocks) {
        if (!clock || candidate < c) clock = candidate;
      }
      const auto own = std::ranges::find_if(
          clocks, [&](size_t k) { return AreNumberedAlike(labels_[k], labels_[c]); });
      if (own != clocks.end() && !AreNumberedAlike(labels_[*clock], labels_[c])) clock = *own;
      const auto [at, added] =
          index.try_emplace({clock.value_or(0), labels_[c].run}, groups.size());
      if (added) groups.push_back({clock, {}});
      AddMember(c, groups[at->second]);
    }
    return groups.empty() ? groups : JoinChannelsOfOneRun(std::move(groups));
  }

 private:
  void AddMember(size_t c, Layout::Group& group) const {
    std::string key = Lower(labels_[c].stem);
    if (key.empty()) key = fmt::format("#{}", group.members.size());
    while (std::ranges::count(group.members, key, &Layout::Member::key) > 0) key += '+';
    group.members.push_back({c, key});
  }

  // Some instruments repeat one clock for each channel. Such groups differ in their names.
  std::vector<Layout::Group> JoinChannelsOfOneRun(std::vector<Layout::Group> groups) const {
    const Layout::Group& first = groups.front();
    for (size_t g = 1; g < groups.size(); ++g) {
      const auto& clock = groups[g].clock;
      if (clock && first.clock &&
          !SameValues(table_.columns[*clock].values, table_.columns[*first.clock].values)) {
        return NamedAsTheFirst(std::move(groups));
      }
      if (groups[g].members[0].key == first.members[0].key) return groups;
    }
    for (size_t g = 1; g < groups.size(); ++g) {
      for (const Layout::Member& member : groups[g].members) AddMember(member.column, groups[0]);
    }
    groups.resize(1);
    return groups;
  }

  // t1, x1, t2, x2 with clocks that differ are two runs of one x.
  std::vector<Layout::Group> NamedAsTheFirst(std::vector<Layout::Group> groups) const {
    for (Layout::Group& group : groups) {
      for (size_t m = 0; m < std::min(group.members.size(), groups[0].members.size()); ++m) {
        const Layout::Member& model = groups[0].members[m];
        const bool matched =
            std::ranges::count(groups[0].members, group.members[m].key, &Layout::Member::key) > 0;
        if (!matched && labels_[group.members[m].column].word == labels_[model.column].word) {
          group.members[m].key = model.key;
        }
      }
    }
    return groups;
  }

  const Table& table_;
  const std::vector<Label>& labels_;
};

}  // namespace

bool AreNumberedAlike(const Label& a, const Label& b) {
  const auto number = [](const Label& label) {
    if (!label.run.empty()) return label.run;
    const size_t mark = label.stem.find_last_of("_ ");
    if (mark != std::string::npos) return label.stem.substr(mark + 1);
    return label.stem.substr(label.stem.find_last_not_of("0123456789") + 1);
  };
  return !number(a).empty() && number(a) == number(b);
}

std::vector<Layout::Group> GroupIntoRuns(const Table& table, const std::vector<Label>& labels,
                                         const std::vector<bool>& taken,
                                         const std::vector<size_t>& clocks) {
  return Grouper(table, labels).Groups(taken, clocks);
}

}  // namespace leastaction
