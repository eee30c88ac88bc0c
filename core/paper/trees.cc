#include <fmt/format.h>

#include <algorithm>

#include "core/base/parallel.h"
#include "core/expression/algebra.h"
#include "core/paper/published.h"
#include "core/paper/score.h"
#include "core/search/genetic/spea2.h"

namespace leastaction {
namespace {

constexpr size_t kPopulation = 100;
constexpr size_t kMostNodes = 50;
constexpr int kMostGenerations = 20000;
constexpr double kCrossover = 0.9;
constexpr double kHillDescent = 0.2;
constexpr double kScoreThreshold = 1e-7;  // For each trajectory.

// A tree in postfix order, kept as it grew: nothing is simplified during this search.
struct Gene {
  enum Kind : uint8_t { kConstant, kTerminal, kPlus, kMinus, kTimes } kind;
  size_t terminal = 0;
  double constant = 0;
};
using Tree = std::vector<Gene>;

struct Individual {
  Tree tree;
  double score = INFINITY;
};

// The subtree that ends at a random node, as [begin, end).
std::pair<Tree::const_iterator, Tree::const_iterator> RandomSubtree(const Tree& tree,
                                                                    Random& random) {
  const auto end = tree.begin() + static_cast<ptrdiff_t>(random.Below(tree.size())) + 1;
  auto begin = end;
  for (int missing = 1; missing > 0;) missing += (--begin)->kind >= Gene::kPlus ? 1 : -1;
  return {begin, end};
}

template <typename Range>
Tree Grafted(const Tree& tree, const Range& cut, const Range& graft) {
  Tree child(tree.begin(), cut.first);
  child.insert(child.end(), graft.first, graft.second);
  child.insert(child.end(), cut.second, tree.end());
  return child;
}

// Folds a tree, with leaf(gene) for its leaves and join(kind, left, right) for its operators.
template <typename Leaf, typename Join>
auto Fold(const Tree& tree, Leaf leaf, Join join) {
  std::vector<decltype(leaf(tree[0]))> stack;
  for (const Gene& gene : tree) {
    if (gene.kind < Gene::kPlus) {
      stack.push_back(leaf(gene));
      continue;
    }
    const auto right = stack.back();
    stack.pop_back();
    stack.back() = join(gene.kind, stack.back(), right);
  }
  return stack.back();
}

class Evolution {
 public:
  Evolution(const Motion& motion, uint64_t seed)
      : n_(motion.size()), seed_(seed), paths_(TrainingPaths(motion)) {
    const bool any_known = std::ranges::any_of(motion.coordinates, &Coordinate::angle);
    for (int i = 0; i < n_; ++i) {
      for (const Expr& x : {Position(i), Velocity(i)}) {
        terminals_.insert(terminals_.end(), {x, Pow(x, 2)});
        if (motion.coordinates[i].angle || !any_known)
          terminals_.insert(terminals_.end(), {Sin(x), Cos(x)});
      }
    }
  }

  void Advance(uint64_t generation) {
    std::vector<Individual> population(kPopulation);
    ParallelFor(kPopulation / 2, [&](size_t pair) {
      Random random(seed_, generation * kPopulation + pair);
      std::array<Tree, 2> trees =
          generation == 0 ? std::array{Grow(4, random), Grow(4, random)} : Breed(random);
      for (size_t k = 0; k < 2; ++k) population[2 * pair + k] = Finish(std::move(trees[k]), random);
    });
    archive_.Update(std::move(population), [](const Individual& individual) {
      return Objectives{std::log(std::min(individual.score, 1e30)),
                        static_cast<double>(individual.tree.size())};
    });
  }

  bool IsGood(const Individual& individual) const {
    return individual.score < kScoreThreshold * paths_.size();
  }

  // The simplest good tree first, and then the others by score.
  std::vector<Individual> Ranked() const {
    std::vector<Individual> ranked = archive_.members();
    std::ranges::stable_sort(ranked, {}, [&](const Individual& individual) {
      return std::pair(IsGood(individual) ? individual.tree.size() : kMostNodes + 1,
                       individual.score);
    });
    return ranked;
  }

  Expr AsExpr(const Tree& tree) const {
    return Expand(Fold(
        tree,
        [&](const Gene& gene) {
          return gene.kind == Gene::kConstant ? Expr(gene.constant) : terminals_[gene.terminal];
        },
        [](Gene::Kind kind, const Expr& a, const Expr& b) {
          return kind == Gene::kPlus ? a + b : kind == Gene::kMinus ? a - b : a * b;
        }));
  }

 private:
  Tree Grow(int depth, Random& random) const {
    if (depth == 0 || random.Chance(0.3)) {
      if (random.Chance(0.3)) return {{.kind = Gene::kConstant, .constant = random.Uniform(-2, 2)}};
      return {{.kind = Gene::kTerminal, .terminal = random.Below(terminals_.size())}};
    }
    Tree tree = Grow(depth - 1, random);
    std::ranges::copy(Grow(depth - 1, random), std::back_inserter(tree));
    tree.push_back({random.Pick(std::array{Gene::kPlus, Gene::kMinus, Gene::kTimes})});
    return tree;
  }

  Tree Mutated(const Tree& tree, int depth, Random& random) const {
    const Tree fresh = Grow(depth, random);
    return Grafted(tree, RandomSubtree(tree, random), std::pair(fresh.begin(), fresh.end()));
  }

  std::array<Tree, 2> Breed(Random& random) const {
    const Tree& a = archive_.Parent(random).tree;
    const Tree& b = archive_.Parent(random).tree;
    if (!random.Chance(kCrossover)) return {Mutated(a, 3, random), Mutated(b, 3, random)};
    const auto of_a = RandomSubtree(a, random);
    const auto of_b = RandomSubtree(b, random);
    return {Grafted(a, of_a, of_b), Grafted(b, of_b, of_a)};
  }

  double Score(const Tree& tree) const {
    Tape tape;
    const Tape::Value value = Fold(
        tree,
        [&](const Gene& gene) {
          return gene.kind == Gene::kConstant ? tape.Constant(gene.constant)
                                              : tape.Insert(terminals_[gene.terminal]);
        },
        [&](Gene::Kind kind, Tape::Value a, Tape::Value b) {
          return kind == Gene::kPlus    ? tape.Add(a, b)
                 : kind == Gene::kMinus ? tape.Sub(a, b)
                                        : tape.Mul(a, b);
        });
    return EulerLagrangeSides(tape, value, n_).Score(paths_);
  }

  // Trims, scores and perhaps nudges the constants.
  Individual Finish(Tree tree, Random& random) const {
    while (tree.size() > kMostNodes) tree = Mutated(tree, 0, random);
    Individual individual{tree, Score(tree)};
    if (!random.Chance(kHillDescent)) return individual;
    const double step = random.LogUniform(1e-5, 0.1);
    for (Gene& gene : tree) gene.constant *= 1 + step * random.Normal();
    const double score = Score(tree);
    return score < individual.score ? Individual{std::move(tree), score} : individual;
  }

  int n_;
  uint64_t seed_;
  std::vector<PathPair> paths_;
  std::vector<Expr> terminals_;
  Archive<Individual> archive_{kPopulation};
};

}  // namespace

PublishedResult SearchGeneticAsPublished(const SearchContext& context, uint64_t seed) {
  Evolution evolution(context.form.motion(), seed);
  PublishedResult result;
  double shown = INFINITY;
  Front progress(context.form);
  for (int generation = 0; generation < kMostGenerations && !context.deadline.passed();
       ++generation) {
    evolution.Advance(generation);
    const std::vector<Individual> ranked = evolution.Ranked();
    if (ranked[0].score != shown) {
      shown = ranked[0].score;
      for (const Individual& individual : ranked) {
        const WeakFit fit = AsWeakFit(
            context.form, SplitIntoTerms(evolution.AsExpr(individual.tree), TermKind::kLagrangian));
        if (!fit.valid()) continue;
        progress.Offer(fit);
        result = {fit.Terms(),
                  fmt::format("The tree has {} nodes and a score of {:.3g}, from generation {}.",
                              individual.tree.size(), individual.score, generation + 1)};
        if (evolution.IsGood(individual)) return result;
        break;
      }
    }
    context.report(static_cast<double>(generation) / kMostGenerations, progress);
  }
  return result;
}

}  // namespace leastaction
