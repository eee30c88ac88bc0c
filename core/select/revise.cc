#include "core/select/revise.h"

#include <algorithm>

#include "core/policy.h"
#include "core/select/pool.h"
#include "core/select/subset.h"

namespace leastaction {
namespace {

constexpr size_t kMostProposals = 3;
constexpr int kMostRounds = 24;
constexpr double kLeastGain = 0.01;

}  // namespace

Revisions ProposeRevisions(const Motion& motion, const Prior& prior, const ShootingFit& fit,
                           const std::vector<Term>& pool, Gains gains, const Deadline& deadline) {
  const CompiledRig rig(motion, {Widened(fit.model, pool), Rig::Freedom::kAll});
  SubsetSpace space(rig, prior, fit, gains, deadline);
  const auto present = space.Scored(space.Present());
  space.Offer(present.fit);
  // Two wrong terms can stand in for one right one so well that no single step leads away from
  // them.
  Eliminate(space, space.Widest(), deadline);
  Explore(space, kMostRounds, deadline, [](int) {});

  std::vector<const BestBySize<SubsetSpace::Fit>::Entry*> entries;
  for (const auto& [size, of_size] : space.front().sizes()) {
    for (const auto& entry : of_size) entries.push_back(&entry);
  }
  std::ranges::stable_sort(entries, {}, [](const auto* entry) { return entry->Score(1); });
  Revisions revisions;
  for (const auto* entry : entries) {
    const double extra = entry->Score(1) - present.Score(1);
    const bool alike = entry->misfit < present.misfit + policy::kRivalMargin &&
                       entry->price < present.price + policy::kRivalPrice;
    if (entry->key == present.key || !(extra < -kLeastGain || alike)) continue;
    auto& list = extra < -kLeastGain ? revisions.better : revisions.alike;
    if (list.size() < kMostProposals || &list == &revisions.alike)
      list.push_back(space.Terms(entry->fit));
  }
  return revisions;
}

}  // namespace leastaction
