#pragma once

#include <vector>

#include "core/base/random.h"
#include "core/expression/expr.h"
#include "core/motion/motion.h"
#include "core/search/operators.h"

namespace leastaction {

// Makes and varies the trees of single terms. New constants are sized by the values that their
// subtree takes on the data, so that a function is defined there and is neither flat nor wild.
// Thread-safe.
class Grammar {
 public:
  Grammar(const Motion& motion, const Operators& operators);

  Expr Invent(Random& random) const;
  // One function of one distance.
  Expr Simple(Random& random) const;
  Expr Mutate(const Expr& shape, Random& random) const;
  // Puts a subtree of `donor` in place of one of `shape`.
  Expr Cross(const Expr& shape, const Expr& donor, Random& random) const;

  // A term that often stands beside this one: its mirror image, its square, or a near variant.
  Expr Partner(const Expr& shape, Random& random) const;
  // The same term on the other coordinates, as a chain or a symmetry would have it.
  std::vector<Expr> Translations(const Expr& shape) const;

  // The terms in `expr`, free of the constants that their coefficients can absorb. Those that are
  // too large, use a forbidden operator or take the sine of a length or a rate are left out.
  std::vector<Expr> Shapes(const Expr& expr) const;

 private:
  int AnyCoordinate(Random& random) const { return static_cast<int>(random.Below(n_)); }
  int Another(int i, Random& random) const;
  bool TakesSinesOfAnglesOnly(const Expr& shape) const;
  Series Values(const Expr& expr) const;
  Expr Offset(const Expr& x, Random& random) const;
  Expr Length(Random& random) const;
  Expr SquaredLength(Random& random) const;
  Expr SquaredSpeed(Random& random) const;
  Expr Argument(Random& random) const;
  Expr Positive(const Expr& x, Random& random) const;
  Expr Function(const Expr& x, Random& random) const;
  Expr Multiplier(Random& random) const;
  Expr Varied(const Expr& subtree, Random& random) const;

  int n_;
  Operators operators_;
  uint32_t lengths_ = 0;        // The coordinates that cannot be angles.
  std::vector<Series> states_;  // A sample that includes each variable's extremes.
};

}  // namespace leastaction
