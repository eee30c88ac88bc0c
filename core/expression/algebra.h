// Questions about expressions, and ways to make new ones from them.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

#include "core/expression/expr.h"

namespace leastaction {

// The operands of a sum or a product; anything else is its own only operand.
std::vector<Expr> Summands(const Expr& expr);
std::vector<Expr> Factors(const Expr& expr);

// A bit for each coordinate whose `quantity` appears.
uint32_t CoordinatesIn(const Expr& expr, Quantity quantity);
// Position or velocity.
uint32_t CoordinatesIn(const Expr& expr);

bool Contains(const Expr& expr, Op op);
bool Contains(const Expr& expr, Variable variable);
bool IsFinite(const Expr& expr);

// The largest size of any exponent, also of a fitted one, which is held as exp(k*log(x)).
double LargestExponent(const Expr& expr);

// Builds `expr` again from its leaves. Where `replace` returns a value for a node, given with its
// index, that value stands for the node's whole subtree.
using Replacement = std::function<std::optional<Expr>(const Node& node, size_t index)>;
Expr Rewrite(const Expr& expr, const Replacement& replace);

Expr WithSubtree(const Expr& expr, size_t index, const Expr& subtree);

// Puts an expression in place of each variable for which `value_of` gives one.
Expr Substitute(const Expr& expr, const std::function<std::optional<Expr>(Variable)>& value_of);

Expr Derivative(const Expr& expr, Variable variable);

// Multiplies out products of sums. Powers of sums stay.
Expr Expand(const Expr& expr);

double Evaluate(const Expr& expr, const std::function<double(Variable)>& value_of);

// How much there is to read: about one for each symbol.
double Complexity(const Expr& expr);

}  // namespace leastaction
