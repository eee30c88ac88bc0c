// The exchange rate between a closer fit and a longer model.
#pragma once

#include <vector>

#include "core/estimate/shooting.h"

namespace leastaction {

// The coordinates that stand inside a sine or cosine, and also outside one in a term of at least
// this power. Few laws read a coordinate both ways, but stand-ins for a missing function often do.
uint32_t AnglesUsedAsLengths(const std::vector<Term>& terms, double least_power);

// What the terms cost a reader: about one for each term of L or inner constant, and less for
// friction.
double Price(const std::vector<Term>& terms);
double Price(const Term& term);

// What it is worth, in the units of Price, to lower the misfit from `before` to `after`; negative
// for a rise. A gain counts if it is beyond chance and also a fair share of the systematic error.
class Worth {
 public:
  // `reference` is the misfit of `terms`, and says how much of any misfit is noise.
  Worth(const Misfit& reference, const std::vector<Term>& terms);
  double operator()(double before, double after) const;

  // Whether nothing but noise and rounding is left in the reference.
  bool at_floor() const { return at_floor_; }

 private:
  double noise_, slack_;
  bool at_floor_;
};

}  // namespace leastaction
