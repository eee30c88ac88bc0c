#include "core/select/rivals.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/estimate/publish.h"
#include "core/estimate/weak/ranking.h"
#include "core/expression/algebra.h"
#include "core/search/sparse/sparse.h"
#include "core/select/criterion.h"
#include "core/select/states.h"

namespace leastaction {
namespace {

// A spring with another rest is the same law.
size_t KeyOfLagrangian(const std::vector<Term>& terms) {
  const uint32_t held = Price(terms).squared;
  size_t key = 0;
  for (const Term& term : terms) {
    const bool offset = term.shape.op() == Op::kVariable && (CoordinatesIn(term.shape) & held) != 0;
    key += term.kind == TermKind::kLagrangian && !offset ? StructureKey(term) : 0;
  }
  return key;
}

// The RMS difference over the RMS of `ours`, in the worst coordinate. The largest tenth is left
// out, as a state beside the recording may lie near a pole.
double Parting(const Motion& motion, const std::vector<Series>& ours,
               const std::vector<Series>& theirs) {
  double worst = 0;
  for (int i = 0; i < motion.size(); ++i) {
    Series differences;
    for (size_t k = 0; k < ours[i].size(); ++k) {
      if (std::isfinite(ours[i][k] - theirs[i][k]))
        differences.push_back(std::abs(ours[i][k] - theirs[i][k]));
    }
    std::ranges::sort(differences);
    differences.resize(differences.size() - differences.size() / 10);
    const Scale& scale = motion.scales[i];
    // A coordinate that coasts has no accelerations to compare with.
    const double size =
        std::max(scale.acceleration, policy::kRivalParting * scale.velocity * motion.frequency);
    worst = std::max(worst, Rms(differences) / size);
  }
  return worst;
}

// The fit with one term of L swapped for another, wherever its loss stays under `close`. A motion
// that keeps to few states allows many such swaps, and the search keeps only the luckiest.
std::vector<WeakFit> Swaps(const SearchContext& context, const std::vector<ColumnPtr>& dictionary,
                           const WeakFit& fit, double close) {
  std::vector<std::vector<WeakFit>> found(fit.columns.size());
  ParallelFor(found.size(), [&](size_t k) {
    const Term& out = fit.columns[k]->term;
    if (out.kind != TermKind::kLagrangian || context.prior.Requires(out)) return;

    for (const ColumnPtr& column : dictionary) {
      WeakFit swapped = FitCoefficients(context.form, fit.Without(k).With(column));
      if (swapped.loss < close) found[k].push_back(std::move(swapped));
    }
  });
  std::vector<WeakFit> swaps;
  for (std::vector<WeakFit>& some : found) std::ranges::move(some, std::back_inserter(swaps));
  return swaps;
}

// The models that were met on the way or lie one swap off, and are cheap and close enough to be
// worth a look.
std::vector<std::vector<Term>> Suspects(const SearchContext& context,
                                        const std::vector<ColumnPtr>& dictionary,
                                        const Front& front, const Choice& choice) {
  const Motion& motion = context.motion();
  std::vector<std::vector<Term>> suspects = choice.alike;
  const std::vector<Term>& chosen = choice.best().model.terms;
  const WeakFit weak = FitCoefficients(context.form, FromTerms(context.form, chosen));
  const double close = policy::kDownToNoise * (weak.loss + policy::kLossFloor);
  const double dearest = FullPrice(Price(chosen), motion) + policy::kRivalPrice;
  for (const auto& [size, entries] : front.sizes()) {
    for (const Front::Entry& entry : entries) {
      // What a longer model gains may pay for the rest of its price.
      const double gain =
          std::log((weak.loss + policy::kLossFloor) / (entry.fit.loss + policy::kLossFloor));
      if (entry.fit.loss < close &&
          entry.price < dearest + std::max(0.0, gain) / policy::kLogGainPerTerm)
        suspects.push_back(entry.fit.Terms());
    }
  }
  if (weak.valid()) {
    for (const WeakFit& swapped :
         Swaps(context, LookAlikes(context.form, weak, dictionary), weak, close))
      suspects.push_back(swapped.Terms());
  }
  std::erase_if(suspects, [&](const auto& terms) {
    return KeyOfLagrangian(terms) == KeyOfLagrangian(chosen);
  });
  std::ranges::stable_sort(suspects, {},
                           [&](const auto& terms) { return Price(terms).Total(motion); });
  return suspects;
}

}  // namespace

std::optional<Rival> FindRival(const SearchContext& context,
                               const std::vector<ColumnPtr>& dictionary, const Front& front,
                               const Choice& choice) {
  constexpr int kMostRefits = 3;
  const Motion& motion = context.motion();
  const ShootingFit& best = choice.best();
  const std::vector<std::vector<Term>> suspects = Suspects(context, dictionary, front, choice);
  if (suspects.empty()) return std::nullopt;
  const States beside = Beside(RecordedStates(motion), motion.size());
  const std::vector<Series> ours = AccelerationsAt(WithColumnZeros(best.model, true), beside);
  const auto parting = [&](const Model& model) {
    return Parting(motion, ours, AccelerationsAt(WithColumnZeros(model, true), beside));
  };
  // Models differ by about the noise in the accelerations even on the recording.
  const double enough = policy::kRivalParting + std::sqrt(front.Members().back()->loss) / 2;
  int refits = 0;
  for (const std::vector<Term>& terms : suspects) {
    if (parting(Normalised(terms, motion, context.prior)) < enough) continue;
    if (refits++ == kMostRefits || context.deadline.passed()) break;
    const ShootingFit fit = Refit(context, terms, best);
    const double misfit = ExtraMisfit(fit, best, Gains::kAll);
    const double price =
        FullPrice(Price(fit.model.terms), motion) - FullPrice(Price(best.model.terms), motion);
    if (!(misfit < policy::kRivalMargin && price + std::min(misfit, 0.0) < policy::kRivalPrice))
      continue;
    if (const double share = parting(fit.model); share >= enough)
      return Rival{WithColumnZeros(fit.model), share};
  }
  return std::nullopt;
}

std::optional<Model> FindUnrestrictedLaw(const SearchContext& context, const Limits& limits,
                                         const Front& front, const Choice& choice) {
  const ShootingFit& best = choice.best();
  const bool plain_masses = std::ranges::all_of(best.model.terms, [](const Term& term) {
    return CoordinatesIn(term.shape, Quantity::kVelocity) == 0 || IsLinear({{}, {term}});
  });
  const bool exact = front.CliffBefore(front.Knee()) > policy::kExactCliff;
  if (IsLinear(best.model) || (plain_masses && exact)) return std::nullopt;
  Front unrestricted(context.form);
  SearchSparse({context.form, context.prior, context.deadline.Share(0.5)}, Operators(), limits,
               unrestricted);
  if (unrestricted.empty()) return std::nullopt;
  const ShootingFit fit = Refit(context, unrestricted.Knee().Terms(), best);
  if (context.deadline.passed() || Price(fit.model.terms).angles == 0 ||
      !(ExtraCost(context.motion(), fit, best) < 0))
    return std::nullopt;
  return WithColumnZeros(fit.model);
}

}  // namespace leastaction
