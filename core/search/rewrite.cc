#include "core/search/rewrite.h"

#include <algorithm>
#include <cmath>

#include "core/expression/algebra.h"
#include "core/policy.h"
#include "core/search/forces.h"
#include "core/search/origin.h"

namespace leastaction {
namespace {

using Terms = std::vector<Term>;

Terms::iterator Find(Terms& terms, const Expr& shape) {
  return std::ranges::find_if(terms, [&](const Term& t) {
    return t.SameShape({TermKind::kLagrangian, shape});
  });
}

bool TurnSquare(Terms& terms) {
  for (Term& term : terms) {
    for (const Expr& factor : Factors(term.shape)) {
      if (term.kind != TermKind::kLagrangian || factor.op() != Op::kPow || factor.root().value != 2)
        continue;
      const Expr wave = factor.Argument();
      if (wave.op() != Op::kSin && wave.op() != Op::kCos) continue;
      const auto plain = Find(terms, term.shape / factor);
      if (plain == terms.end() ||
          std::abs(plain->coefficient / term.coefficient + 1) > policy::kNearRound)
        continue;
      term.shape = plain->shape *
                   Pow(wave.op() == Op::kSin ? Cos(wave.Argument()) : Sin(wave.Argument()), 2);
      term.coefficient = -term.coefficient;
      terms.erase(plain);
      return true;
    }
  }
  return false;
}

// The phase stays within a quarter turn, so that an angle from upright keeps its minus sign.
bool JoinWaves(Terms& terms) {
  for (auto sine = terms.begin(); sine != terms.end(); ++sine) {
    if (sine->kind != TermKind::kLagrangian || sine->shape.op() != Op::kSin) continue;
    const auto cosine = Find(terms, Cos(sine->shape.Argument()));
    if (cosine == terms.end()) continue;
    const double phase = std::atan(sine->coefficient / cosine->coefficient);
    cosine->shape = Cos(sine->shape.Argument() + Expr::Tunable(-phase));
    cosine->coefficient /= std::cos(phase);
    terms.erase(sine);
    return true;
  }
  return false;
}

}  // namespace

std::optional<Terms> Rewritten(const Motion& motion, Terms terms) {
  std::optional<Terms> centred = Centred(motion, terms);
  bool changed = centred.has_value();
  if (centred) terms = std::move(*centred);
  while (TurnSquare(terms) || JoinWaves(terms)) changed = true;
  const size_t count = terms.size();
  terms = WithJoinedPhases(std::move(terms));
  return changed || terms.size() < count ? std::optional(std::move(terms)) : std::nullopt;
}

}  // namespace leastaction
