#include "core/search/front.h"

#include <algorithm>

#include "core/search/price.h"

namespace leastaction {

using policy::kLossFloor;

size_t StructureKey(const Term& term) {
  size_t hash = 0x51ED270B + static_cast<size_t>(term.kind) +
                static_cast<size_t>(8 * term.FeedsEnergy() + 16 * term.column);
  for (const Node& node : term.shape.nodes()) {
    const double value = node.tunable ? 0.1 + (node.value < 0) : node.value;
    hash =
        (hash ^ std::hash<double>()(value) ^ static_cast<size_t>(node.op)) * 0x9E3779B97F4A7C15ULL;
    hash ^= hash >> 29;
  }
  return hash;
}

size_t StructureKey(const WeakFit& fit) {
  size_t key = 0;
  for (const ColumnPtr& column : fit.columns) key += StructureKey(column->term);
  return key;
}

bool Front::Offer(WeakFit fit) {
  if (!fit.valid()) return false;
  Price price;
  for (const ColumnPtr& column : fit.columns) price += Price(column->term);
  const auto size = static_cast<int>(fit.columns.size() + price.constants.size());
  // A loss far below what noise leaves is an accident, and earns nothing.
  const double misfit = std::log(fit.loss + kLossFloor + 0.2 * form_->noise_loss());
  const size_t key = StructureKey(fit);
  return Keep(size, {std::move(fit), misfit, price.Total(form_->motion()), key});
}

bool Front::IsDownToNoise() const {
  return Knee().loss < kLossFloor + policy::kDownToNoise * form_->noise_loss();
}

bool Front::IsExact() const {
  return Knee().loss < kLossFloor && CliffBefore(Knee()) > policy::kExactCliff;
}

std::vector<const WeakFit*> Front::Members() const {
  std::vector<const WeakFit*> members;
  for (const auto& [size, entries] : sizes()) {
    const WeakFit& fit = entries.front().fit;
    if (members.empty() || fit.loss + kLossFloor < 0.995 * (members.back()->loss + kLossFloor))
      members.push_back(&fit);
  }
  return members;
}

double Front::CliffBefore(const WeakFit& fit) const {
  const int size = CountParameters(fit.Terms());
  double before = INFINITY;
  for (auto at = sizes().begin(); at != sizes().end() && at->first < size; ++at) {
    before = std::min(before, at->second.front().fit.loss);
  }
  return before / (fit.loss + 1e-3 * kLossFloor);
}

}  // namespace leastaction
