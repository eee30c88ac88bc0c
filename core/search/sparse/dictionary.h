#pragma once

#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// The terms that the sparse search chooses from: f(q)·vᵢvⱼ, f(q)·vᵢ and f(q), where f is a monomial
// times a sine or cosine. Total derivatives are left out.
class Dictionary {
 public:
  // Monomials are in the distances from `origin`.
  Dictionary(const Motion& motion, Series origin);

  // Constant, diagonal masses: the model with no forces at all.
  std::vector<Term> Masses() const;

  // Those masses, and linear springs to the origin and between all pairs.
  std::vector<Term> Springs() const;

  // Small sets that hold a whole kind of system each, such as chains of pendulums. Pruning one
  // finds terms that only help together.
  std::vector<std::vector<Term>> Families() const;

  // Tier 0 has constant masses, tier 1 adds couplings of pairs, and tier 2 the simplest of the
  // rest.
  static constexpr int kTiers = 3;
  std::vector<Term> Tier(int tier) const;

 private:
  using Shapes = std::vector<Expr>;

  Expr Distance(int i) const;
  Shapes Waves(const std::vector<std::pair<int, int>>& multiples) const;
  Shapes Linear() const;
  Shapes Anharmonic() const;
  Shapes Polynomial() const;
  Shapes AbsoluteChain() const;
  Shapes RelativeChain() const;
  Shapes VaryingMasses() const;
  Shapes Tops() const;
  Shapes Everything() const;

  const Motion& motion_;
  int n_;
  Series origin_;
};

}  // namespace leastaction
