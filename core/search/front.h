#pragma once

#include <map>
#include <vector>

#include "core/estimate/weak_fit.h"

namespace leastaction {

// Below this the weak form's own quadrature decides the loss.
inline constexpr double kLossFloor = 1e-10;

// The best few fits of each size that the searches have met. Not thread-safe.
class Front {
 public:
  // How much the logarithm of the loss must fall to pay for one term.
  static constexpr double kUsualRate = 0.35;

  struct Entry {
    WeakFit fit;
    double price = 0;
    size_t key = 0;  // The same for the same terms.
    bool explored = false;
  };

  // A loss far below what noise leaves is an accident, and earns nothing.
  explicit Front(const WeakForm& form) : floor_(kLossFloor + 0.2 * form.noise_loss()) {}

  // Returns whether the fit was kept.
  bool Offer(WeakFit fit);

  bool empty() const { return sizes_.empty(); }
  std::map<int, std::vector<Entry>>& sizes() { return sizes_; }

  // The fit that gives the most for its price. The front must not be empty.
  const WeakFit& Knee(double rate = kUsualRate) const;
  double KneeScore() const;

  // The best fit of each size that is better than all smaller ones.
  std::vector<const WeakFit*> Members() const;

  // How many times greater the loss is with one parameter fewer than `fit` has.
  double CliffBefore(const WeakFit& fit) const;

 private:
  double Score(const Entry& entry, double rate) const;
  const Entry& BestAt(double rate) const;

  double floor_;
  std::map<int, std::vector<Entry>> sizes_;
};

// A hash of the terms that ignores their order and the last digits of their inner constants.
size_t StructureKey(const WeakFit& fit);

}  // namespace leastaction
