#include "core/search/genetic/breeder.h"

#include "core/estimate/weak/ranking.h"
#include "core/expression/algebra.h"
#include "core/search/genetic/simplify.h"

namespace leastaction {
namespace {

constexpr size_t kTermsScreened = 12;  // For each child; a column costs far less than a fit.
constexpr size_t kFamiliesTried = 2;

WeakFit WithAll(WeakFit fit, std::vector<ColumnPtr> columns) {
  for (ColumnPtr& column : columns) {
    if (!fit.Has(column->term)) fit = fit.With(std::move(column));
  }
  return fit;
}

// Plain masses seldom need changing, so the more intricate of two terms is taken.
size_t AnyTerm(const WeakFit& fit, Random& random) {
  const auto interest = [&](size_t k) {
    const Term& term = fit.columns[k]->term;
    return term.kind == TermKind::kLagrangian ? Complexity(term.shape) : 0;
  };
  const size_t a = random.Below(fit.columns.size());
  const size_t b = random.Below(fit.columns.size());
  return interest(a) >= interest(b) ? a : b;
}

// L has no inputs and no time.
Expr ShapeToVary(const Term& term) {
  return term.kind == TermKind::kForce ? Position(0) : term.shape;
}

Expr AnyShape(const WeakFit& fit, Random& random) {
  const Term& term = fit.columns[AnyTerm(fit, random)]->term;
  return term.kind == TermKind::kLagrangian ? term.shape : Position(0);
}

}  // namespace

Breeder::Breeder(const SearchContext& context, const Operators& operators,
                 const std::vector<ColumnPtr>& dictionary)
    : context_(context),
      form_(context.form),
      grammar_(form_.motion(), operators),
      dictionary_(dictionary),
      cache_(form_) {}

WeakFit Breeder::Child(const Archive<WeakFit>& archive, Random& random) {
  const WeakFit& parent = archive.Parent(random);
  const double draw = random.Uniform();
  WeakFit child;
  if (draw < 0.12) {
    child = Rebuilt(parent, random);
  } else if (draw < 0.2) {
    child = WithFamily(parent, random);
  } else if (draw < 0.39) {
    child = WithBestOf(parent, Screened([&] { return grammar_.Invent(random); }), random);
  } else if (draw < 0.5) {
    child = Replaced(
        parent, [&](const Expr&) { return grammar_.Invent(random); }, random);
  } else if (draw < 0.68) {
    child = Replaced(
        parent, [&](const Expr& shape) { return grammar_.Mutate(shape, random); }, random);
  } else if (draw < 0.78) {
    child = WithBestOf(parent,
                       Screened([&] { return grammar_.Mutate(AnyShape(parent, random), random); }),
                       random);
  } else if (draw < 0.84) {
    const WeakFit& other = archive.Parent(random);
    child = Replaced(
        parent,
        [&](const Expr& shape) { return grammar_.Cross(shape, AnyShape(other, random), random); },
        random);
  } else if (draw < 0.9) {
    child = WithBestOf(parent, archive.Parent(random).columns, random);
  } else {
    child = WithDictionaryTerm(parent, random);
  }
  if (child.valid() && form_.coordinates() > 1 && random.Chance(0.4))
    child = Translated(std::move(child), random);
  if (!child.valid()) return child;
  child = Prune(context_, FitInnerConstants(form_, std::move(child), 12));
  return child.valid() && random.Chance(0.4) ? Shortened(std::move(child), random) : child;
}

std::vector<ColumnPtr> Breeder::Alternatives(const WeakFit& fit) {
  std::vector<ColumnPtr> columns = dictionary_;
  columns.insert(columns.end(), fit.columns.begin(), fit.columns.end());
  for (const ColumnPtr& column : fit.columns) {
    if (column->term.kind != TermKind::kLagrangian) continue;
    for (const Expr& form : Rewritings(column->term.shape)) Collect(form, columns);
    for (const Expr& copy : grammar_.Translations(column->term.shape)) Collect(copy, columns);
  }
  return columns;
}

void Breeder::Collect(const Expr& expr, std::vector<ColumnPtr>& columns) {
  for (const Expr& shape : grammar_.Shapes(expr)) {
    if (ColumnPtr column = cache_.Get({TermKind::kLagrangian, shape}))
      columns.push_back(std::move(column));
  }
}

std::vector<ColumnPtr> Breeder::Screened(const std::function<Expr()>& make) {
  std::vector<ColumnPtr> columns;
  for (size_t k = 0; k < kTermsScreened; ++k) Collect(make(), columns);
  return columns;
}

WeakFit Breeder::WithBestOf(const WeakFit& fit, const std::vector<ColumnPtr>& candidates,
                            Random& random) const {
  const std::vector<Move> moves = RankAdditions(form_, fit, candidates);
  if (moves.empty()) return {};
  // The first-order forecast cannot see what tuning will make of a term.
  const size_t rank = random.Chance(0.7) ? 0 : random.Below(std::min<size_t>(moves.size(), 4));
  return FitCoefficients(form_, fit.With(candidates[moves[rank].index]));
}

WeakFit Breeder::Replaced(const WeakFit& parent, const std::function<Expr(const Expr&)>& vary,
                          Random& random) {
  const size_t k = AnyTerm(parent, random);
  const Term& old = parent.columns[k]->term;
  if (old.kind != TermKind::kLagrangian || context_.prior.Requires(old)) return {};
  const std::vector<ColumnPtr> candidates = Screened([&] { return vary(old.shape); });
  const WeakFit rest = FitCoefficients(form_, parent.Without(k));
  if (rest.valid()) return WithBestOf(rest, candidates, random);
  // The term was a mass that the model cannot do without, so only another mass can stand in.
  WeakFit best;
  for (const ColumnPtr& column : candidates) {
    if (column->mass.empty() || parent.Has(column->term)) continue;
    WeakFit trial = FitCoefficients(form_, parent.Without(k).With(column));
    if (trial.loss < best.loss) best = std::move(trial);
  }
  return best;
}

// A long series can fit so well that no new term shows any gain beside it. This keeps only what
// the parent cannot do without and a few terms by chance, for a child to grow again from there.
WeakFit Breeder::Stripped(const WeakFit& parent, Random& random) const {
  WeakFit fit = parent;
  for (size_t k = fit.columns.size(); k-- > 0;) {
    const TermColumn& column = *fit.columns[k];
    if (column.term.kind != TermKind::kLagrangian || context_.prior.Requires(column.term) ||
        random.Chance(0.15))
      continue;
    if (column.mass.empty() || std::isfinite(LossOf(form_, fit.Without(k)))) fit = fit.Without(k);
  }
  return FitCoefficients(form_, std::move(fit));
}

WeakFit Breeder::Rebuilt(const WeakFit& parent, Random& random) {
  WeakFit fit = Stripped(parent, random);
  for (size_t more = 1 + random.Below(2); more > 0 && fit.valid(); --more) {
    const auto make = [&] {
      return random.Chance(0.6) ? grammar_.Invent(random)
                                : grammar_.Mutate(ShapeToVary(fit.columns.back()->term), random);
    };
    fit = WithBestOf(fit, Screened(make), random);
    if (fit.valid() && more > 1) fit = FitInnerConstants(form_, std::move(fit), 4);
  }
  return fit;
}

// The two walls of a well, or the links of a chain, are each of little use alone.
WeakFit Breeder::WithFamily(const WeakFit& parent, Random& random) {
  const WeakFit base = Stripped(parent, random);
  WeakFit best;
  for (size_t attempt = 0; attempt < kFamiliesTried && base.valid(); ++attempt) {
    const Expr first = grammar_.Simple(random);
    std::vector<ColumnPtr> members;
    Collect(first, members);
    if (members.empty()) continue;
    if (form_.coordinates() == 1 || random.Chance(0.4)) {
      Collect(grammar_.Partner(first, random), members);
    } else {
      for (const Expr& copy : grammar_.Translations(first)) Collect(copy, members);
    }
    WeakFit fit = FitCoefficients(form_, WithAll(base, std::move(members)));
    if (fit.loss < best.loss) best = std::move(fit);
  }
  return best;
}

WeakFit Breeder::WithDictionaryTerm(const WeakFit& parent, Random& random) const {
  std::vector<ColumnPtr> some;
  // The dictionary opens with its plainest terms and ends with friction.
  for (size_t k = 0; k < dictionary_.size(); ++k) {
    const bool usual = k < 24 || dictionary_[k]->term.kind != TermKind::kLagrangian;
    if (usual || random.Chance(40.0 / dictionary_.size())) some.push_back(dictionary_[k]);
  }
  return WithBestOf(parent, some, random);
}

WeakFit Breeder::Translated(WeakFit fit, Random& random) {
  const Term& term =
      fit.columns[random.Chance(0.7) ? fit.columns.size() - 1 : AnyTerm(fit, random)]->term;
  if (term.kind != TermKind::kLagrangian) return fit;
  std::vector<ColumnPtr> copies;
  for (const Expr& shape : grammar_.Translations(term.shape)) Collect(shape, copies);
  return FitCoefficients(form_, WithAll(std::move(fit), std::move(copies)));
}

// A new term often makes old ones idle only once its constants have been tuned without them.
WeakFit Breeder::Shortened(WeakFit fit, Random& random) const {
  do {
    const std::vector<Move> moves = RankRemovals(form_, fit);
    if (moves.empty()) break;
    const size_t k = moves[random.Chance(0.7) ? 0 : random.Below(moves.size())].index;
    if (context_.prior.Requires(fit.columns[k]->term)) break;
    WeakFit shorter = Prune(context_, FitInnerConstants(form_, fit.Without(k), 8));
    if (!shorter.valid()) break;
    fit = std::move(shorter);
  } while (random.Chance(0.5));
  return fit;
}

}  // namespace leastaction
