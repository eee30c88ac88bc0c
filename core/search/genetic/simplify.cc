#include "core/search/genetic/simplify.h"

#include <algorithm>

#include "core/estimate/weak/ranking.h"
#include "core/expression/algebra.h"
#include "core/search/price.h"

namespace leastaction {
namespace {

bool NoWorse(double loss, double before, double share) {
  return loss < before * (1 + share) + 0.3 * policy::kLossFloor;
}

Expr WithoutConstant(const Expr& sum) {
  std::vector<Expr> terms = Summands(sum);
  if (terms.back().is_constant()) terms.pop_back();
  return Sum(terms);
}

// Tuning can drive a function into a limit where it is really a plainer one: exp(εx) is x, and
// (1 + εx)**(k/ε) is exp(kx). A factor can turn out to be idle, too.
std::vector<Expr> PlainerForms(const Expr& shape) {
  std::vector<Expr> limits;
  for (size_t index = 0; index < shape.nodes().size(); ++index) {
    const Expr part = shape.Subtree(index);
    const auto add = [&](const Expr& plainer) {
      limits.push_back(WithSubtree(shape, index, plainer));
    };
    if (part.op() == Op::kMul) {
      for (const Expr& factor : part.Children()) add(part / factor);
    }
    if (part.root().arity != 1) continue;
    const Expr inner = WithoutConstant(part.Argument());
    add(part.op() == Op::kCos ? Pow(inner, 2) : inner);
    if (part.op() != Op::kPow || !Contains(part, Op::kAdd)) continue;
    add(Exp(part.root().value * inner));
    // This takes in a sibling term, as a/sqrt(g) - b*x**2/sqrt(g) may be sqrt(g).
    add(part * part.Argument());
  }
  return limits;
}

std::optional<Expr> Joined(const Expr& a, const Expr& b) {
  const bool logarithms = a.op() == Op::kLog && b.op() == Op::kLog;
  const auto is_fraction = [](const Expr& x) { return x.op() == Op::kPow && x.root().value == -1; };
  if (!logarithms && !(is_fraction(a) && is_fraction(b))) return std::nullopt;
  const Expr product = Expand(a.Argument() * b.Argument());
  return logarithms ? Log(product) : Pow(product, -1);
}

// Takes `plainer` in place of `fit` if, once tuned, it is cheaper and no worse.
bool TryInstead(const SearchContext& context, const Grammar& grammar, WeakFit plainer,
                const Expr& added, WeakFit& fit) {
  for (const Expr& shape : grammar.Shapes(added)) {
    ColumnPtr column = context.form.Build({TermKind::kLagrangian, shape});
    if (column && !plainer.Has(column->term)) plainer = plainer.With(std::move(column));
  }
  // A fit holds its heaviest mass fixed, so only a fresh start can hand that over to the new term.
  if (CoordinatesIn(added, Quantity::kVelocity) != 0)
    plainer = FitCoefficients(context.form, ConvexStart(context.form, std::move(plainer.columns)));
  plainer = Prune(context, FitInnerConstants(context.form, std::move(plainer), 6));
  const bool accepted =
      NoWorse(plainer.loss, fit.loss, 0.1) && Price(plainer.Terms()).Total(context.motion()) <
                                                  Price(fit.Terms()).Total(context.motion()) - 0.01;
  if (accepted) fit = std::move(plainer);
  return accepted;
}

bool IsFractionOfSum(const Expr& shape) {
  return shape.op() == Op::kPow && shape.root().value < 0 && shape.Argument().op() == Op::kAdd;
}

bool IsWave(const Expr& factor) { return factor.op() == Op::kSin || factor.op() == Op::kCos; }

}  // namespace

WeakFit Prune(const SearchContext& context, WeakFit fit) {
  while (fit.valid()) {
    const std::vector<Move> moves = RankRemovals(context.form, fit);
    const auto move = std::ranges::find_if(
        moves, [&](const Move& m) { return !context.prior.Requires(fit.columns[m.index]->term); });
    if (move == moves.end() || !NoWorse(move->loss, fit.loss, 0.1)) break;
    WeakFit smaller = FitCoefficients(context.form, fit.Without(move->index));
    if (!NoWorse(smaller.loss, fit.loss, 0.15)) break;
    fit = std::move(smaller);
  }
  return fit;
}

WeakFit SimplifyTerms(const SearchContext& context, const Grammar& grammar, WeakFit fit) {
  for (size_t k = 0; fit.valid() && k < fit.columns.size() && !context.deadline.passed();) {
    const Term term = fit.columns[k]->term;
    const bool open = term.kind == TermKind::kLagrangian && !context.prior.Requires(term) &&
                      (!TunableMagnitudes({term}).empty() || IsFractionOfSum(term.shape));
    const bool simplified =
        open && std::ranges::any_of(PlainerForms(term.shape), [&](const Expr& limit) {
          return TryInstead(context, grammar, fit.Without(k), limit, fit);
        });
    k = simplified ? 0 : k + 1;
  }
  return fit;
}

WeakFit JoinTerms(const SearchContext& context, const Grammar& grammar, WeakFit fit) {
  const std::vector<Term> terms = fit.Terms();
  const auto open = [&](size_t k) {
    return terms[k].kind == TermKind::kLagrangian && !context.prior.Requires(terms[k]);
  };
  for (size_t k = 0; k < terms.size() && fit.valid(); ++k) {
    for (size_t l = 0; l < k; ++l) {
      const std::optional<Expr> joined = Joined(terms[k].shape, terms[l].shape);
      if (joined && open(k) && open(l) &&
          TryInstead(context, grammar, fit.Without(k).Without(l), *joined, fit))
        return JoinTerms(context, grammar, std::move(fit));
    }
  }
  return fit;
}

WeakFit SnapConstants(const SearchContext& context, WeakFit fit) {
  for (size_t next = 0; fit.valid() && !context.deadline.passed();) {
    const Series constants = TunableMagnitudes(fit.Terms());
    if (next >= constants.size()) break;
    const double value = constants[next];
    std::vector<std::pair<double, bool>> targets{{0, false}};
    if (const std::optional<double> simple = NearestSimpleNumber(value))
      targets.emplace_back(*simple, false);
    for (const double other : constants) {
      if (other != value && std::abs(value / other - 1) < 0.05) targets.emplace_back(other, true);
    }
    const bool snapped = std::ranges::any_of(targets, [&](const auto& target) {
      const std::vector<Term> terms = WithConstant(fit.Terms(), value, target.first, target.second);
      WeakFit simpler = FitInnerConstants(context.form, FromTerms(context.form, terms), 4);
      // On nearly exact data the loss is the quadrature's, and free constants soak some of it up.
      const bool accepted = NoWorse(simpler.loss, fit.loss, fit.loss < 1e-7 ? 1 : 0.04) &&
                            TunableMagnitudes(simpler.Terms()).size() < constants.size();
      if (accepted) fit = std::move(simpler);
      return accepted;
    });
    if (!snapped) ++next;
  }
  return fit;
}

std::vector<Expr> Rewritings(const Expr& shape) {
  std::vector<Expr> forms{Expand(shape)};
  std::vector<Expr> factors = Factors(shape);
  for (const Expr& factor : factors) {
    // A square of a sum, or of a sine, is a product of two.
    if (factor.op() != Op::kPow || factor.root().value != 2) continue;
    const Expr base = factor.Argument();
    if (IsWave(base)) forms.push_back(shape / factor * Cos(2.0 * base.Argument()));
    for (const Expr& part : Summands(base)) forms.push_back(Expand(shape / base * part));
  }
  const auto waves = std::ranges::stable_partition(factors, std::not_fn(IsWave));
  if (waves.size() >= 2) {
    const Expr rest = shape / waves[0] / waves[1];
    for (const Expr& phase :
         {waves[0].Argument() - waves[1].Argument(), waves[0].Argument() + waves[1].Argument()}) {
      forms.insert(forms.end(), {rest * Cos(phase), rest * Sin(phase)});
    }
  }
  return forms;
}

}  // namespace leastaction
