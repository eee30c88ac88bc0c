// Stepwise selection: adds and drops terms until no size of model can be improved. It runs on the
// weak form in the searches, and on the linearised shooting problem in the choice among their
// models.
#pragma once

#include <algorithm>
#include <map>
#include <optional>
#include <unordered_set>
#include <vector>

#include "core/base/deadline.h"
#include "core/base/parallel.h"

namespace leastaction {

// The best few fits of each size that a search has met. Not thread-safe.
template <typename Fit>
class BestBySize {
 public:
  struct Entry {
    double Score(double rate) const { return misfit + rate * price; }

    Fit fit;
    double misfit = 0;  // On a logarithmic scale.
    double price = 0;
    size_t key = 0;  // The same for the same terms.
    bool explored = false;
  };
  using Sizes = std::map<int, std::vector<Entry>>;

  // A unit of price must lower the misfit by `rate`.
  explicit BestBySize(double rate) : rate_(rate) {}

  bool empty() const { return sizes_.empty(); }
  Sizes& sizes() { return sizes_; }
  const Sizes& sizes() const { return sizes_; }

  // Returns whether the entry was kept.
  bool Keep(int size, Entry entry) {
    constexpr ptrdiff_t kKept = 2;
    constexpr double kWorthReplacing = 0.05;
    std::vector<Entry>& rivals = sizes_[size];
    const auto score = [&](const Entry& e) { return e.Score(rate_); };
    if (const auto same = std::ranges::find(rivals, entry.key, &Entry::key); same != rivals.end()) {
      if (score(entry) > score(*same) - kWorthReplacing) return false;
      rivals.erase(same);
    }
    const auto place = std::ranges::upper_bound(rivals, score(entry), {}, score);
    if (place - rivals.begin() >= kKept) return false;
    rivals.insert(place, std::move(entry));
    if (std::ssize(rivals) > kKept) rivals.pop_back();
    return true;
  }

  // The one that gives the most for its price. There must be one.
  const Entry& BestAt(double rate) const {
    const Entry* best = &sizes_.begin()->second.front();
    for (const auto& [size, entries] : sizes_) {
      if (entries.front().Score(rate) < best->Score(rate)) best = &entries.front();
    }
    return *best;
  }

 private:
  double rate_;
  Sizes sizes_;
};

// The sizes up to which the best fit, and the runner-up, are worth a look at their neighbours.
struct SizeLimits {
  int best = 0, runner_up = 0;
};

inline constexpr size_t kStepsTried = 3;

// Both searches take a Space, which says what a fit is and is thread-safe but for Offer:
//
//   Fit, Step                              a Step has a `key`, that of the fit which it leads to
//   Additions(fit), Removals(fit) → Steps  the most promising first; kStepsTried are enough
//   Take(step) → Fit                       which may not be valid()
//   front(), Offer(fit), Limits()          the BestBySize, how a fit gets there, and its SizeLimits

// Backward elimination: drops the least needed term until none can go, and offers each fit.
template <typename Space>
void Eliminate(Space& space, typename Space::Fit fit, const Deadline& deadline) {
  while (fit.valid() && !deadline.passed()) {
    space.Offer(fit);
    const auto steps = space.Removals(fit);
    fit = {};
    for (size_t k = 0; k < std::min(steps.size(), kStepsTried) && !fit.valid(); ++k)
      fit = space.Take(steps[k]);
  }
}

// The next few fits whose neighbours have not been tried, each with whether it may grow.
template <typename Fit>
std::vector<std::pair<Fit, bool>> TakeUnexplored(BestBySize<Fit>& front, SizeLimits limits) {
  constexpr size_t kAtOnce = 4;
  std::vector<std::pair<Fit, bool>> parents;
  for (size_t rank = 0; rank < 2 && parents.empty(); ++rank) {
    for (auto& [size, entries] : front.sizes()) {
      if (rank >= entries.size() || entries[rank].explored || parents.size() == kAtOnce ||
          size > (rank == 0 ? limits.best : limits.runner_up))
        continue;
      entries[rank].explored = true;
      parents.emplace_back(entries[rank].fit, size < limits.best);
    }
  }
  return parents;
}

// Tries the neighbours, one term more or fewer, of each fit on the front, until no size improves.
// `after_round` is told the number of each round.
template <typename Space, typename Callback>
void Explore(Space& space, int most_rounds, const Deadline& deadline, Callback after_round) {
  for (auto& [size, entries] : space.front().sizes()) {
    for (auto& entry : entries) entry.explored = false;
  }
  std::unordered_set<size_t> tried;
  for (int round = 0; round < most_rounds && !space.front().empty() && !deadline.passed();
       ++round) {
    const auto parents = TakeUnexplored(space.front(), space.Limits());
    if (parents.empty()) break;
    std::vector<std::vector<typename Space::Step>> found(2 * parents.size());
    ParallelFor(parents.size(), [&](size_t p) {
      if (parents[p].second) found[2 * p] = space.Additions(parents[p].first);
      found[2 * p + 1] = space.Removals(parents[p].first);
    });
    std::vector<typename Space::Step> fresh;
    for (auto& steps : found) {
      for (size_t k = 0; k < std::min(steps.size(), kStepsTried); ++k) {
        if (tried.insert(steps[k].key).second) fresh.push_back(std::move(steps[k]));
      }
    }
    std::vector<typename Space::Fit> fits(fresh.size());
    ParallelFor(fresh.size(), [&](size_t k) {
      if (!deadline.passed()) fits[k] = space.Take(fresh[k]);
    });
    for (auto& fit : fits) {
      if (fit.valid()) space.Offer(std::move(fit));
    }
    after_round(round);
  }
}

}  // namespace leastaction
