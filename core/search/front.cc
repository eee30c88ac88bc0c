#include "core/search/front.h"

#include <algorithm>

#include "core/estimate/worth.h"

namespace leastaction {
namespace {

constexpr size_t kKeptOfEachSize = 2;

}  // namespace

double Front::Score(const Entry& entry, double rate) const {
  return std::log(entry.fit.loss + floor_) + rate * entry.price;
}

size_t StructureKey(const WeakFit& fit) {
  size_t key = 0;
  for (const ColumnPtr& column : fit.columns) {
    size_t hash = static_cast<size_t>(column->term.kind) + 1;
    for (const Node& node : column->term.shape.nodes()) {
      const double value = node.tunable ? 0.1 + (node.value < 0) : node.value;
      hash = (hash ^ std::hash<double>()(value) ^ static_cast<size_t>(node.op)) *
             0x9E3779B97F4A7C15ULL;
      hash ^= hash >> 29;
    }
    key += hash;
  }
  return key;
}

bool Front::Offer(WeakFit fit) {
  if (!fit.valid()) return false;
  const std::vector<Term> terms = fit.Terms();
  const size_t key = StructureKey(fit);
  Entry entry{std::move(fit), Price(terms), key};
  std::vector<Entry>& rivals = sizes_[CountParameters(terms)];
  const auto score = [&](const Entry& e) { return Score(e, kUsualRate); };
  if (const auto same = std::ranges::find(rivals, key, &Entry::key); same != rivals.end()) {
    if (score(entry) > score(*same) - 0.05) return false;
    rivals.erase(same);
  }
  const auto place = std::ranges::upper_bound(rivals, score(entry), {}, score);
  if (place - rivals.begin() >= static_cast<ptrdiff_t>(kKeptOfEachSize)) return false;
  rivals.insert(place, std::move(entry));
  if (rivals.size() > kKeptOfEachSize) rivals.pop_back();
  return true;
}

const Front::Entry& Front::BestAt(double rate) const {
  const Entry* best = &sizes_.begin()->second.front();
  for (const auto& [size, entries] : sizes_) {
    if (Score(entries.front(), rate) < Score(*best, rate)) best = &entries.front();
  }
  return *best;
}

const WeakFit& Front::Knee(double rate) const { return BestAt(rate).fit; }

double Front::KneeScore() const { return Score(BestAt(kUsualRate), kUsualRate); }

std::vector<const WeakFit*> Front::Members() const {
  std::vector<const WeakFit*> members;
  for (const auto& [size, entries] : sizes_) {
    const WeakFit& fit = entries.front().fit;
    if (members.empty() || fit.loss + kLossFloor < 0.995 * (members.back()->loss + kLossFloor))
      members.push_back(&fit);
  }
  return members;
}

double Front::CliffBefore(const WeakFit& fit) const {
  const int size = CountParameters(fit.Terms());
  double before = INFINITY;
  for (auto at = sizes_.begin(); at != sizes_.end() && at->first < size; ++at) {
    before = std::min(before, at->second.front().fit.loss);
  }
  return before / (fit.loss + 1e-3 * kLossFloor);
}

}  // namespace leastaction
