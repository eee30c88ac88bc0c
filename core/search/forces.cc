#include "core/search/forces.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

std::vector<Term> ForceTerms(const Motion& motion) {
  std::vector<Expr> signals;
  for (int k = 0; k < std::ssize(motion.inputs); ++k) signals.push_back(InputAt(k));
  if (const Expr phase = Expr::Tunable(motion.drive) * Time(); motion.drive > 0)
    signals.insert(signals.end(), {Cos(phase), Sin(phase)});
  std::vector<Term> terms;
  for (const Expr& signal : signals) {
    for (int i = 0; i < motion.size(); ++i)
      terms.push_back({TermKind::kForce, signal * Position(i)});
  }
  return terms;
}

std::vector<Term> WithJoinedPhases(std::vector<Term> terms) {
  for (auto sine = terms.begin(); sine != terms.end(); ++sine) {
    if (!IsDrive(*sine) || !Contains(sine->shape, Op::kSin)) continue;
    const auto cosine =
        std::ranges::find_if(terms, [&](const Term& t) { return t.SameShape(*OtherPhase(*sine)); });
    if (cosine == terms.end()) continue;
    const double phase = std::atan2(sine->coefficient, cosine->coefficient);
    std::vector<Expr> factors = Factors(cosine->shape);
    for (Expr& factor : factors) {
      if (factor.op() == Op::kCos) factor = Cos(factor.Argument() + Expr::Tunable(-phase));
    }
    cosine->shape = Product(factors);
    cosine->coefficient = std::hypot(sine->coefficient, cosine->coefficient);
    terms.erase(sine);
    return WithJoinedPhases(std::move(terms));
  }
  return terms;
}

std::optional<Term> OtherPhase(const Term& term) {
  if (!IsDrive(term)) return std::nullopt;
  std::vector<Expr> factors = Factors(term.shape);
  for (Expr& factor : factors) {
    if (factor.op() == Op::kSin || factor.op() == Op::kCos)
      factor = factor.op() == Op::kSin ? Cos(factor.Argument()) : Sin(factor.Argument());
  }
  return Term{TermKind::kForce, Product(factors)};
}

}  // namespace leastaction
