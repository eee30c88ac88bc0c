#pragma once

#include "core/expression/algebra.h"

namespace leastaction {

// The arithmetic of a Tape, on expressions that are to be read.
struct Symbols {
  using Value = Expr;

  static Expr Constant(double value) { return value; }
  static Expr Input(Variable x) { return Expr(x); }
  static Expr Add(const Expr& a, const Expr& b) { return a + b; }
  static Expr Sub(const Expr& a, const Expr& b) { return a - b; }
  static Expr Mul(const Expr& a, const Expr& b) { return Expand(a * b); }
  static Expr Derivative(const Expr& of, Variable by) {
    return Expand(leastaction::Derivative(of, by));
  }
};

}  // namespace leastaction
