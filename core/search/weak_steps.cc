#include "core/search/weak_steps.h"

#include <algorithm>

#include "core/estimate/weak/ranking.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

using policy::kLossFloor;

class WeakSpace {
 public:
  using Fit = WeakFit;
  struct Step {
    WeakFit start;
    size_t key;
    double expected_loss;  // Above this, a fresh start is tried too.
  };

  // With no dictionary, terms are only dropped.
  WeakSpace(const SearchContext& context, const std::vector<ColumnPtr>& dictionary, Front& front)
      : context_(context), form_(context.form), dictionary_(dictionary), front_(front) {}

  Front& front() { return front_; }

  int LargestModel() const {
    const int n = form_.coordinates();
    const int wanted =
        8 + 6 * n + n * (n - 1) / 2 +
        static_cast<int>(context_.prior.required.size() + context_.motion().inputs.size());
    return std::min(wanted, std::max(n + 3, n * form_.windows() / 3));
  }

  void Offer(WeakFit fit) {
    if (std::ssize(fit.columns) <= LargestModel()) front_.Offer(std::move(fit));
  }

  // Past a cliff only a few more terms are of interest; before one, the law may still be far off.
  SizeLimits Limits() const {
    const WeakFit& knee = front_.Knee();
    const int size = CountParameters(knee.Terms());
    if (knee.loss < kLossFloor) return {size + 1, size + 1};
    if (knee.loss > policy::kFarLoss && !front_.IsDownToNoise())
      return {LargestModel(), LargestModel()};
    const int limit =
        std::min(size + 3 + (front_.IsClear() ? 0 : 2 * form_.coordinates()), LargestModel());
    // Past a knee that is down to the noise, the runners-up are only other accidents.
    return {limit, front_.IsDownToNoise() ? size + 1 : limit};
  }

  std::vector<Step> Additions(const WeakFit& fit) const {
    std::vector<Move> moves = RankAdditions(form_, fit, dictionary_);
    // Among terms that do about equally well, the plainest goes first.
    moves.resize(std::min(moves.size(), 8 * kStepsTried));
    std::ranges::stable_sort(moves, {}, [&](const Move& move) {
      return std::log(move.loss + kLossFloor) +
             0.01 * Complexity(dictionary_[move.index]->term.shape);
    });
    moves.resize(std::min(moves.size(), kStepsTried));
    const std::vector<uint32_t> parts = UncoupledParts(fit.Terms(), form_.coordinates());
    std::vector<Step> steps;
    for (const Move& move : moves) {
      const ColumnPtr& column = dictionary_[move.index];
      const auto touches = [&](uint32_t part) { return (part & column->coordinates) != 0; };
      // Warm coefficients can sit in the wrong valley, above all where a term first couples two
      // parts.
      steps.push_back(
          StepTo(fit.With(column), std::ranges::count_if(parts, touches) > 1 ? 0 : move.loss));
    }
    return steps;
  }

  std::vector<Step> Removals(const WeakFit& fit) const {
    std::vector<Step> steps;
    for (const Move& move : RankRemovals(form_, fit)) {
      if (steps.size() < kStepsTried && !context_.prior.Requires(fit.columns[move.index]->term))
        steps.push_back(
            StepTo(fit.Without(move.index), dictionary_.empty() ? INFINITY : move.loss));
    }
    return steps;
  }

  WeakFit Take(const Step& step) const {
    WeakFit warm = FitCoefficients(form_, step.start);
    if (!(warm.loss > step.expected_loss) || form_.coordinates() == 1) return warm;
    WeakFit cold = FitCoefficients(form_, ConvexStart(form_, step.start.columns));
    return cold.loss < 0.99 * warm.loss ? cold : warm;
  }

 private:
  static Step StepTo(WeakFit start, double foreseen_loss) {
    const size_t key = StructureKey(start);
    return {std::move(start), key, 3 * foreseen_loss + kLossFloor};
  }

  const SearchContext& context_;
  const WeakForm& form_;
  const std::vector<ColumnPtr>& dictionary_;
  Front& front_;
};

}  // namespace

void Eliminate(const SearchContext& context, WeakFit fit, Front& front) {
  const std::vector<ColumnPtr> none;
  WeakSpace space(context, none, front);
  Eliminate(space, std::move(fit), context.deadline);
}

void Explore(const SearchContext& context, const std::vector<ColumnPtr>& dictionary, Front& front) {
  WeakSpace space(context, dictionary, front);
  Explore(space, 6 * space.LargestModel(), context.deadline,
          [&](int round) { context.report(1 - std::exp(-round / 15.0), front); });
}

}  // namespace leastaction
