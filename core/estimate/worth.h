// The exchange rate between a closer fit and a longer model.
#pragma once

#include <algorithm>
#include <vector>

#include "core/estimate/shooting.h"

namespace leastaction {

// The coordinates that stand inside a sine or cosine, and also outside one in a term of at least
// this power. Few laws read a coordinate both ways, but stand-ins for a missing function often do.
uint32_t AnglesUsedAsLengths(const std::vector<Term>& terms, double least_power);

inline bool HasDryFriction(const std::vector<Term>& terms) {
  return std::ranges::any_of(terms, &Term::IsDryFriction);
}
inline size_t CountLagrangianTerms(const std::vector<Term>& terms) {
  return std::ranges::count(terms, TermKind::kLagrangian, &Term::kind);
}

// What the terms cost a reader: about one for each term of L or inner constant, and less for
// friction.
double Price(const std::vector<Term>& terms);
double Price(const Term& term);

// What it is worth, in the units of Price, to lower the misfit from `before` to `after`; negative
// for a rise. A gain counts if it is beyond chance and also a fair share of the systematic error.
class Worth {
 public:
  // `reference` says how much of any misfit is noise, and `dry` whether there is dry friction.
  Worth(const Misfit& reference, bool dry);
  double operator()(double before, double after, bool resizes_lagrangian) const;

 private:
  double noise_, chance_;
  bool dry_;
};

// Whether nothing but noise and rounding is left.
bool IsAtFloor(const Misfit& misfit, bool dry);

}  // namespace leastaction
