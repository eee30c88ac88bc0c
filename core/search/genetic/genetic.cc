#include "core/search/genetic/genetic.h"

#include <algorithm>
#include <mutex>
#include <unordered_map>
#include <unordered_set>

#include "core/base/parallel.h"
#include "core/estimate/verdict.h"
#include "core/estimate/worth.h"
#include "core/expression/algebra.h"
#include "core/search/genetic/grammar.h"
#include "core/search/genetic/simplify.h"
#include "core/search/genetic/spea2.h"

namespace leastaction {
namespace {

constexpr size_t kPopulation = 64;
constexpr size_t kArchive = 32;
constexpr int kMostGenerations = 400;
constexpr size_t kTermsScreened = 12;  // For each child; a column costs far less than a fit.

// Columns by canonical term. Thread-safe; a column is the same whoever builds it.
class ColumnCache {
 public:
  explicit ColumnCache(const WeakForm& form) : form_(form) {}

  ColumnPtr Get(const Expr& shape) {
    {
      const std::lock_guard lock(mutex_);
      if (const auto found = columns_.find(shape); found != columns_.end()) return found->second;
    }
    ColumnPtr column = form_.Build({TermKind::kLagrangian, shape});
    const std::lock_guard lock(mutex_);
    if (columns_.size() * form_.coordinates() > 8000) columns_.clear();
    return columns_.try_emplace(shape, std::move(column)).first->second;
  }

 private:
  const WeakForm& form_;
  std::mutex mutex_;
  std::unordered_map<Expr, ColumnPtr> columns_;
};

class Breeder {
 public:
  Breeder(const SearchContext& context, const Operators& operators,
          const std::vector<ColumnPtr>& dictionary)
      : context_(context),
        form_(context.form),
        grammar_(form_.motion(), operators),
        dictionary_(dictionary),
        cache_(form_) {}

  const Grammar& grammar() const { return grammar_; }

  WeakFit Child(const Archive<WeakFit>& archive, Random& random) {
    const WeakFit& parent = archive.Parent(random);
    const double draw = random.Uniform();
    WeakFit child;
    if (draw < 0.12) {
      child = Rebuilt(parent, random);
    } else if (draw < 0.37) {
      child = WithBestOf(parent, Screened([&] { return grammar_.Invent(random); }), random);
    } else if (draw < 0.5) {
      child = Replaced(
          parent, [&](const Expr&) { return grammar_.Invent(random); }, random);
    } else if (draw < 0.68) {
      child = Replaced(
          parent, [&](const Expr& shape) { return grammar_.Mutate(shape, random); }, random);
    } else if (draw < 0.78) {
      child = WithBestOf(
          parent, Screened([&] { return grammar_.Mutate(AnyShape(parent, random), random); }),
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

  // The dictionary, and the fit's terms written in other ways.
  std::vector<ColumnPtr> Alternatives(const WeakFit& fit) {
    std::vector<ColumnPtr> columns = dictionary_;
    columns.insert(columns.end(), fit.columns.begin(), fit.columns.end());
    for (const ColumnPtr& column : fit.columns) {
      if (column->term.kind != TermKind::kLagrangian) continue;
      for (const Expr& form : Rewritings(column->term.shape)) Collect(form, columns);
      for (const Expr& copy : grammar_.Translations(column->term.shape)) Collect(copy, columns);
    }
    return columns;
  }

 private:
  void Collect(const Expr& expr, std::vector<ColumnPtr>& columns) {
    for (const Expr& shape : grammar_.Shapes(expr)) {
      if (ColumnPtr column = cache_.Get(shape)) columns.push_back(std::move(column));
    }
  }

  template <typename Make>
  std::vector<ColumnPtr> Screened(Make make) {
    std::vector<ColumnPtr> columns;
    for (size_t k = 0; k < kTermsScreened; ++k) Collect(make(), columns);
    return columns;
  }

  // Plain masses seldom need changing, so the more intricate of two terms is taken.
  static size_t AnyTerm(const WeakFit& fit, Random& random) {
    const auto interest = [&](size_t k) {
      const Term& term = fit.columns[k]->term;
      return term.kind == TermKind::kLagrangian ? Complexity(term.shape) : 0;
    };
    const size_t a = random.Below(fit.columns.size());
    const size_t b = random.Below(fit.columns.size());
    return interest(a) >= interest(b) ? a : b;
  }

  static Expr AnyShape(const WeakFit& fit, Random& random) {
    const Term& term = fit.columns[AnyTerm(fit, random)]->term;
    return term.kind == TermKind::kLagrangian ? term.shape : Position(0);
  }

  WeakFit WithBestOf(const WeakFit& fit, const std::vector<ColumnPtr>& candidates,
                     Random& random) const {
    const std::vector<Move> moves = RankAdditions(form_, fit, candidates);
    if (moves.empty()) return {};
    // The first-order forecast cannot see what tuning will make of a term.
    const size_t rank = random.Chance(0.7) ? 0 : random.Below(std::min<size_t>(moves.size(), 4));
    return FitCoefficients(form_, fit.With(candidates[moves[rank].index]));
  }

  template <typename Vary>
  WeakFit Replaced(const WeakFit& parent, Vary vary, Random& random) {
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

  // A long series can fit so well that no new term shows any gain beside it. This child keeps only
  // what the parent cannot do without and a few terms by chance, and grows again from there.
  WeakFit Rebuilt(const WeakFit& parent, Random& random) {
    WeakFit fit = parent;
    for (size_t k = fit.columns.size(); k-- > 0;) {
      const TermColumn& column = *fit.columns[k];
      if (column.term.kind != TermKind::kLagrangian || context_.prior.Requires(column.term) ||
          random.Chance(0.15))
        continue;
      if (column.mass.empty() || std::isfinite(LossOf(form_, fit.Without(k)))) fit = fit.Without(k);
    }
    fit = FitCoefficients(form_, std::move(fit));
    for (size_t more = 1 + random.Below(2); more > 0 && fit.valid(); --more) {
      const auto make = [&] {
        return random.Chance(0.6) ? grammar_.Invent(random)
                                  : grammar_.Mutate(fit.columns.back()->term.shape, random);
      };
      fit = WithBestOf(fit, Screened(make), random);
      if (fit.valid() && more > 1) fit = FitInnerConstants(form_, std::move(fit), 4);
    }
    return fit;
  }

  WeakFit WithDictionaryTerm(const WeakFit& parent, Random& random) const {
    std::vector<ColumnPtr> some;
    // The dictionary opens with its plainest terms and ends with friction.
    for (size_t k = 0; k < dictionary_.size(); ++k) {
      const bool usual = k < 24 || dictionary_[k]->term.kind != TermKind::kLagrangian;
      if (usual || random.Chance(40.0 / dictionary_.size())) some.push_back(dictionary_[k]);
    }
    return WithBestOf(parent, some, random);
  }

  WeakFit Translated(WeakFit fit, Random& random) {
    const Term& term =
        fit.columns[random.Chance(0.7) ? fit.columns.size() - 1 : AnyTerm(fit, random)]->term;
    if (term.kind != TermKind::kLagrangian) return fit;
    std::vector<ColumnPtr> copies;
    for (const Expr& shape : grammar_.Translations(term.shape)) Collect(shape, copies);
    for (ColumnPtr& copy : copies) {
      if (!fit.Has(copy->term)) fit = fit.With(std::move(copy));
    }
    return FitCoefficients(form_, std::move(fit));
  }

  // A new term often makes old ones idle only once its constants have been tuned without them.
  WeakFit Shortened(WeakFit fit, Random& random) const {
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

  const SearchContext& context_;
  const WeakForm& form_;
  Grammar grammar_;
  const std::vector<ColumnPtr>& dictionary_;
  ColumnCache cache_;
};

// Keeps the archive free of copies, which would crowd out everything else.
void Admit(std::vector<WeakFit> fits, size_t largest, Archive<WeakFit>& archive) {
  std::unordered_map<size_t, double> losses;
  for (const WeakFit& member : archive.members()) {
    double& loss = losses.try_emplace(StructureKey(member), member.loss).first->second;
    loss = std::min(loss, member.loss);
  }
  std::erase_if(fits, [&](const WeakFit& fit) {
    if (!fit.valid() || fit.columns.size() > largest) return true;
    double& loss = losses.try_emplace(StructureKey(fit), INFINITY).first->second;
    if (fit.loss + kLossFloor > 0.8 * (loss + kLossFloor)) return true;
    loss = fit.loss;
    return false;
  });
  archive.Update(std::move(fits), [](const WeakFit& fit) {
    return Objectives{std::log(fit.loss + kLossFloor), Price(fit.Terms())};
  });
}

// How many generations without progress end the search. A law shows as a cliff down to the noise.
int Patience(const SearchContext& context, const Front& front) {
  const WeakFit& knee = front.Knee();
  const double cliff = front.CliffBefore(knee);
  const int n = context.form.coordinates();
  if (IsStandIn({context.form.motion().coordinates, knee.Terms()}, cliff)) return 100 + 20 * n;
  const size_t constants = TunableMagnitudes(knee.Terms()).size();
  if (cliff > 1e6) return constants == 0 ? 1 : constants == 1 ? 3 : 12;
  if (knee.loss < kLossFloor + 3 * context.form.noise_loss() && cliff > 30) return 30;
  return 40 + 15 * n;
}

// Tunes and simplifies a fit to the end. Returns the best models near it.
Front Polish(const SearchContext& context, Breeder& breeder, const WeakFit& rough) {
  WeakFit fit = Prune(context, FitInnerConstants(context.form, rough));
  fit = Prune(context,
              SnapConstants(context, SimplifyTerms(context, breeder.grammar(), std::move(fit))));
  Front local(context.form);
  if (!fit.valid()) return local;
  Eliminate(context, fit, local);
  SearchContext quiet = context;
  quiet.report = [](double, const Front&) {};
  Explore(quiet, breeder.Alternatives(fit), local);
  return local;
}

}  // namespace

int SearchGenetic(const SearchContext& context, const Operators& operators,
                  const std::vector<ColumnPtr>& dictionary, uint64_t seed, Front& front) {
  if (front.empty()) return 0;
  Breeder breeder(context, operators, dictionary);
  const size_t largest =
      5 + 4 * static_cast<size_t>(context.form.coordinates()) + context.prior.required.size();
  Archive<WeakFit> archive(kArchive);
  std::vector<WeakFit> seeds;
  for (const WeakFit* member : front.Members()) seeds.push_back(*member);
  const size_t room = std::max(largest, front.Knee(1).columns.size());
  Admit(seeds, room, archive);
  double best = front.KneeScore();
  int generation = 0;
  for (int idle = 0; generation < kMostGenerations && idle < Patience(context, front) &&
                     !context.deadline.passed();
       ++idle) {
    ++generation;
    std::vector<WeakFit> children(kPopulation);
    Front polished(context.form);
    // A new best model is polished beside the next generation, so that no thread waits for it.
    ParallelFor(children.size(), [&](size_t slot) {
      if (slot == 0 && idle == 0 && generation > 1)
        polished = Polish(context, breeder, front.Knee());
      Random random(seed, generation * kPopulation + slot);
      if (!context.deadline.passed()) children[slot] = breeder.Child(archive, random);
    });
    for (const WeakFit* member : polished.Members()) front.Offer(*member);
    if (!polished.empty()) children.push_back(polished.Knee());
    for (const WeakFit& child : children) {
      if (child.columns.size() <= room) front.Offer(child);
    }
    if (front.KneeScore() < best - 0.2) {
      best = front.KneeScore();
      idle = -1;
    }
    Admit(std::move(children), room, archive);
    context.report(1 - std::exp(-generation / 40.0), front);
  }
  return generation;
}

}  // namespace leastaction
