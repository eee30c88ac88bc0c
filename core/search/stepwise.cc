#include "core/search/stepwise.h"

#include <algorithm>
#include <unordered_set>

#include "core/base/parallel.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

constexpr size_t kMovesTried = 3;
constexpr size_t kExploredAtOnce = 4;

int LargestModel(const SearchContext& context) {
  const int n = context.form.coordinates();
  const int wanted = 8 + 6 * n + n * (n - 1) / 2 + static_cast<int>(context.prior.required.size());
  return std::min(wanted, std::max(n + 3, n * context.form.windows() / 3));
}

std::vector<Move> AllowedRemovals(const SearchContext& context, const WeakFit& fit) {
  std::vector<Move> moves = RankRemovals(context.form, fit);
  std::erase_if(moves, [&](const Move& move) {
    return context.prior.Requires(fit.columns[move.index]->term);
  });
  return moves;
}

// Warm coefficients can sit in the wrong valley, above all where a new term first couples two
// parts.
WeakFit FitBothWays(const SearchContext& context, const WeakFit& start, double expected_loss) {
  WeakFit warm = FitCoefficients(context.form, start);
  if (warm.loss > expected_loss && context.form.coordinates() > 1) {
    WeakFit cold = FitCoefficients(context.form, ConvexStart(context.form, start.columns));
    if (cold.loss < 0.99 * warm.loss) warm = std::move(cold);
  }
  return DropNegativeFriction(context, std::move(warm));
}

struct Neighbour {
  WeakFit start;
  double expected_loss;
};

std::vector<Neighbour> Neighbours(const SearchContext& context, const WeakFit& fit,
                                  const std::vector<ColumnPtr>& dictionary, bool grow) {
  std::vector<Neighbour> neighbours;
  const std::vector<uint32_t> parts = UncoupledParts(fit.Terms(), context.form.coordinates());
  if (grow) {
    std::vector<Move> moves = RankAdditions(context.form, fit, dictionary);
    // Among terms that do about equally well, the plainest goes first.
    moves.resize(std::min<size_t>(moves.size(), 24));
    std::ranges::stable_sort(moves, {}, [&](const Move& move) {
      return std::log(move.loss + kLossFloor) +
             0.01 * Complexity(dictionary[move.index]->term.shape);
    });
    for (size_t m = 0; m < std::min(moves.size(), kMovesTried); ++m) {
      const ColumnPtr& column = dictionary[moves[m].index];
      const bool couples = std::ranges::count_if(parts, [&](uint32_t part) {
                             return (part & column->coordinates) != 0;
                           }) > 1;
      neighbours.push_back({fit.With(column), couples ? 0 : 3 * moves[m].loss + kLossFloor});
    }
  }
  const std::vector<Move> removals = AllowedRemovals(context, fit);
  for (size_t m = 0; m < std::min(removals.size(), kMovesTried); ++m) {
    neighbours.push_back({fit.Without(removals[m].index), 3 * removals[m].loss + kLossFloor});
  }
  return neighbours;
}

// Past a cliff only a few more terms are of interest; before one, the law may still be far off.
int SizeLimit(const SearchContext& context, const Front& front) {
  const WeakFit& knee = front.Knee();
  const int size = CountParameters(knee.Terms());
  if (knee.loss < kLossFloor) return size + 1;
  if (knee.loss > 0.01 + 2 * context.form.noise_loss()) return LargestModel(context);
  const bool clear = knee.loss < 3 * context.form.noise_loss() && front.CliffBefore(knee) > 30;
  return std::min(size + 3 + (clear ? 0 : 2 * context.form.coordinates()), LargestModel(context));
}

}  // namespace

std::vector<ColumnPtr> BuildColumns(const SearchContext& context, const std::vector<Term>& terms) {
  std::vector<ColumnPtr> columns(terms.size());
  ParallelFor(terms.size(), [&](size_t k) {
    if (!context.deadline.passed()) columns[k] = context.form.Build(terms[k]);
  });
  std::erase(columns, nullptr);
  return columns;
}

std::vector<ColumnPtr> WithRequired(const SearchContext& context, std::vector<ColumnPtr> columns) {
  std::erase_if(columns,
                [&](const ColumnPtr& column) { return context.prior.Requires(column->term); });
  std::ranges::copy(FromTerms(context.form, context.prior.required).columns,
                    std::back_inserter(columns));
  return columns;
}

std::optional<size_t> FindNegativeFriction(const SearchContext& context, const WeakFit& fit) {
  std::optional<size_t> worst;
  for (size_t k = 0; k < fit.columns.size(); ++k) {
    const Term& term = fit.columns[k]->term;
    if (term.kind != TermKind::kDissipation || context.prior.Requires(term)) continue;
    if (fit.coefficients[k] < (worst ? fit.coefficients[*worst] : 0)) worst = k;
  }
  return worst;
}

WeakFit DropNegativeFriction(const SearchContext& context, WeakFit fit) {
  while (fit.valid()) {
    const std::optional<size_t> negative = FindNegativeFriction(context, fit);
    if (!negative) break;
    fit = FitCoefficients(context.form, fit.Without(*negative));
  }
  return fit;
}

void Eliminate(const SearchContext& context, WeakFit fit, Front& front) {
  const auto largest = static_cast<size_t>(LargestModel(context));
  while (fit.valid() && !context.deadline.passed()) {
    if (fit.columns.size() <= largest && !FindNegativeFriction(context, fit)) front.Offer(fit);
    const std::vector<Move> moves = AllowedRemovals(context, fit);
    WeakFit smaller;
    for (size_t m = 0; m < std::min(moves.size(), kMovesTried) && !smaller.valid(); ++m) {
      smaller = FitCoefficients(context.form, fit.Without(moves[m].index));
    }
    fit = std::move(smaller);
  }
}

void Explore(const SearchContext& context, const std::vector<ColumnPtr>& dictionary, Front& front) {
  for (auto& [size, entries] : front.sizes()) {
    for (Front::Entry& entry : entries) entry.explored = false;
  }
  std::unordered_set<size_t> tried;
  const int most_rounds = 6 * LargestModel(context);
  for (int round = 0; round < most_rounds && !front.empty() && !context.deadline.passed();
       ++round) {
    const int limit = SizeLimit(context, front);
    // Past a knee that is down to the noise, the runners-up are only other accidents.
    const int runner_up_limit = front.Knee().loss < kLossFloor + 3 * context.form.noise_loss()
                                    ? CountParameters(front.Knee().Terms()) + 1
                                    : limit;
    std::vector<std::pair<WeakFit, bool>> parents;
    for (size_t rank = 0; rank < 2 && parents.empty(); ++rank) {
      for (auto& [size, entries] : front.sizes()) {
        if (rank >= entries.size() || entries[rank].explored || size > limit ||
            (rank > 0 && size > runner_up_limit) || parents.size() == kExploredAtOnce)
          continue;
        entries[rank].explored = true;
        parents.emplace_back(entries[rank].fit, size < limit);
      }
    }
    if (parents.empty()) break;
    std::vector<std::vector<Neighbour>> found(parents.size());
    ParallelFor(parents.size(), [&](size_t p) {
      found[p] = Neighbours(context, parents[p].first, dictionary, parents[p].second);
    });
    std::vector<Neighbour> fresh;
    for (std::vector<Neighbour>& neighbours : found) {
      for (Neighbour& neighbour : neighbours) {
        if (tried.insert(StructureKey(neighbour.start)).second)
          fresh.push_back(std::move(neighbour));
      }
    }
    std::vector<WeakFit> fits(fresh.size());
    ParallelFor(fresh.size(), [&](size_t k) {
      if (!context.deadline.passed())
        fits[k] = FitBothWays(context, fresh[k].start, fresh[k].expected_loss);
    });
    for (WeakFit& fit : fits) front.Offer(std::move(fit));
    context.report(1 - std::exp(-round / 15.0), front);
  }
}

}  // namespace leastaction
