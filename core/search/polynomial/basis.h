#pragma once

#include <vector>

#include "core/expression/expr.h"

namespace leastaction {

// The monomials with a power of at most m in each variable and a degree of at most p.
struct Rung {
  int power = 2;   // m
  int degree = 2;  // p
  std::vector<Expr> basis;
};

// The paper leaves out constants and qⁿ·v of one coordinate. With `no_total_derivatives`, one term
// of each other total derivative, such as x·v_y + y·v_x, goes too. Empty if above `most_terms`.
std::vector<Expr> PolynomialBasis(int coordinates, int power, int degree, bool no_total_derivatives,
                                  size_t most_terms = 1000);

// The distinct models of at most `most_terms` terms, smallest first.
std::vector<Rung> Ladder(int coordinates, bool no_total_derivatives, size_t most_terms);

// The same, but to 24 terms for one coordinate, and always with a first rung.
std::vector<Rung> UsualLadder(int coordinates, bool no_total_derivatives, size_t most_terms);

}  // namespace leastaction
