// Makes a fit read as a person would write it, wherever the data does not object.
#pragma once

#include <vector>

#include "core/search/context.h"
#include "core/search/genetic/grammar.h"

namespace leastaction {

// Drops the terms that add next to nothing.
WeakFit Prune(const SearchContext& context, WeakFit fit);

// Replaces functions with the plainer ones that their tuned constants have made of them.
WeakFit SimplifyTerms(const SearchContext& context, const Grammar& grammar, WeakFit fit);

// Joins two logarithms, or two partial fractions, into one term.
WeakFit JoinTerms(const SearchContext& context, const Grammar& grammar, WeakFit fit);

// Ties inner constants that are nearly equal, and rounds those near zero or a simple number.
WeakFit SnapConstants(const SearchContext& context, WeakFit fit);

// Other ways to write a term: multiplied out, and with products of sines and cosines as sums of
// angles.
std::vector<Expr> Rewritings(const Expr& shape);

}  // namespace leastaction
