#pragma once

#include <vector>

#include "core/estimate/weak/fit.h"
#include "core/policy.h"
#include "core/search/stepwise.h"

namespace leastaction {

// The weak fits that trade size against loss best. All but Offer need it not to be empty.
class Front : public BestBySize<WeakFit> {
 public:
  explicit Front(const WeakForm& form) : BestBySize(policy::kUsualRate), form_(&form) {}

  // Returns whether the fit was kept.
  bool Offer(WeakFit fit);

  // The fit that gives the most for its price.
  const WeakFit& Knee(double rate = policy::kUsualRate) const { return BestAt(rate).fit; }
  double KneeScore() const { return BestAt(policy::kUsualRate).Score(policy::kUsualRate); }

  // The best fit of each size that is better than all smaller ones.
  std::vector<const WeakFit*> Members() const;

  // How many times greater the loss is with one parameter fewer than `fit` has.
  double CliffBefore(const WeakFit& fit) const;

  // Whether the knee leaves only noise; does so after a cliff; leaves only rounding, after a cliff.
  bool IsDownToNoise() const;
  bool IsClear() const { return IsDownToNoise() && CliffBefore(Knee()) > policy::kClearCliff; }
  bool IsExact() const;

 private:
  const WeakForm* form_;
};

// A hash of the terms that ignores their order and the last digits of their inner constants.
size_t StructureKey(const WeakFit& fit);
size_t StructureKey(const Term& term);

}  // namespace leastaction
