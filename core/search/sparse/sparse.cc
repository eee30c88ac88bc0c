#include "core/search/sparse/sparse.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/expression/algebra.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/search/origin.h"
#include "core/search/price.h"
#include "core/search/sparse/dictionary.h"
#include "core/search/sparse/pair_potentials.h"
#include "core/search/weak_steps.h"

namespace leastaction {
namespace {

constexpr size_t kLargestFamily = 90;
// In standard deviations of the motion: beyond the first, powers about zero look alike, and beyond
// the second they are the same to rounding.
constexpr double kFarFromZero = 10;
constexpr double kOutOfSight = 300;

class SparseSearch {
 public:
  SparseSearch(const SearchContext& context, const Operators& operators, const Limits& limits,
               Front& front)
      : context_(context),
        motion_(context.form.motion()),
        operators_(operators),
        limits_(limits),
        front_(front) {}

  // Monomials need an origin. Zero is tried unless the motion is far from it, and then the
  // equilibrium of the best model if that has terms which a better origin would remove.
  std::vector<ColumnPtr> Run() {
    if (std::vector<ColumnPtr> columns = SearchBodies(); !columns.empty()) return columns;
    Series origin, near_zero;
    for (const Scale& scale : motion_.scales) {
      origin.push_back(std::abs(scale.mean) > kFarFromZero * scale.position ? scale.mean : 0);
      near_zero.push_back(std::abs(scale.mean) > kOutOfSight * scale.position ? scale.mean : 0);
    }
    std::vector<ColumnPtr> columns = SearchAbout(origin, front_);
    if (front_.empty()) return columns;
    const Model knee{motion_.coordinates, front_.Knee().Terms()};
    if (origin != near_zero && !TunableMagnitudes(knee.terms).empty()) SearchAgainAbout(near_zero);
    const auto is_linear = [](const Term& term) { return term.shape.op() == Op::kVariable; };
    const bool offset =
        std::ranges::any_of(knee.terms, is_linear) || !TunableMagnitudes(knee.terms).empty();
    if (!offset || knee.terms.size() <= 2) return columns;
    const Series balance = Equilibrium(motion_, knee.Total(TermKind::kLagrangian), origin);
    if (balance != origin) SearchAgainAbout(balance);
    return columns;
  }

 private:
  // The families and the tiers share most of their terms.
  std::vector<ColumnPtr> Columns(std::vector<Term> terms) {
    std::erase_if(terms, [&](const Term& term) {
      return term.kind == TermKind::kLagrangian
                 ? !operators_.Allow(term.shape)
                 : term.kind == TermKind::kDissipation && context_.prior.frictionless;
    });
    return BuildColumns(context_, terms, &cache_);
  }

  // Returns their terms if these settle the search. For several bodies the dictionaries are large,
  // and hold no distances.
  std::vector<ColumnPtr> SearchBodies() {
    std::vector<std::vector<Term>> families;
    size_t most_bodies = 0;
    for (const Bodies& bodies : FindBodies(motion_.coordinates)) {
      std::ranges::move(PairPotentialFamilies(bodies), std::back_inserter(families));
      most_bodies = std::max(most_bodies, bodies.size());
    }
    Front found(context_.form);
    PruneFamilies(families, Dictionary(motion_, {}).Masses(), found);
    if (found.empty() || found.Knee().loss > policy::kFarLoss ||
        !Price(found.Knee().Terms()).exotic)
      return {};
    const bool settled = found.IsDownToNoise() || found.IsExact() ||
                         found.Knee().loss < (most_bodies > 1 ? policy::kNearLoss
                                                              : Square(policy::kImmaterialError));
    Merge(found, front_);
    std::vector<ColumnPtr> columns;
    for (size_t f = 0; f < families.size() && settled; ++f) {
      for (const ColumnPtr& column : Columns(families[f])) {
        if (std::ranges::count(columns, column) == 0) columns.push_back(column);
      }
    }
    return columns;
  }

  void SearchAgainAbout(const Series& origin) {
    Front other(context_.form);
    SearchAbout(origin, other);
    // The origin is only as good as the model that it came from, until it is fitted itself.
    const std::vector<const WeakFit*> members = other.Members();
    std::vector<WeakFit> tuned(members.size());
    ParallelFor(members.size(),
                [&](size_t k) { tuned[k] = FitInnerConstants(context_.form, *members[k], 5); });
    for (WeakFit& fit : tuned) front_.Offer(std::move(fit));
    Merge(other, front_);
  }

  static void Merge(Front& from, Front& into) {
    for (auto& [size, entries] : from.sizes()) {
      for (Front::Entry& entry : entries) into.Offer(std::move(entry.fit));
    }
  }

  void PruneFamilies(std::vector<std::vector<Term>> families, const std::vector<Term>& masses,
                     Front& front) {
    std::vector<Front> fronts(families.size(), Front(context_.form));
    std::vector<size_t> largest_first(families.size());
    std::iota(largest_first.begin(), largest_first.end(), 0);
    std::ranges::stable_sort(largest_first, std::greater<>(),
                             [&](size_t f) { return families[f].size(); });
    ParallelFor(families.size(), [&](size_t turn) {
      const size_t f = largest_first[turn];
      std::vector<Term>& terms = families[f];
      if (terms.empty()) return;
      if (std::ranges::none_of(terms, &Term::FeedsEnergy)) {
        for (const Term& mass : masses) terms.push_back(FrictionTerm(mass.shape));
      }
      if (terms.size() > kLargestFamily) return;
      std::ranges::copy(ForceTerms(motion_), std::back_inserter(terms));
      const WeakFit start = ConvexStart(context_.form, WithRequired(context_, Columns(terms)));
      if (start.valid()) Eliminate(context_, FitCoefficients(context_.form, start), fronts[f]);
    });
    for (Front& found : fronts) Merge(found, front);
  }

  // Whether a wider dictionary could still show anything.
  bool Settled(const Front& front, int tier) const {
    if (front.IsExact() || tier == 0) return front.IsExact();
    const WeakFit& cautious = front.Knee(policy::kCautiousRate);
    return front.IsDownToNoise() ||
           (cautious.loss < policy::kNearLoss && front.CliffBefore(cautious) > policy::kClearCliff);
  }

  std::vector<ColumnPtr> SearchAbout(const Series& origin, Front& front) {
    const Dictionary dictionary(motion_, origin);
    const WeakFit masses = FromTerms(context_.form, dictionary.Masses());
    front.Offer(FitCoefficients(
        context_.form, ConvexStart(context_.form, WithRequired(context_, masses.columns))));
    std::vector<ColumnPtr> columns;
    if (front.empty()) return columns;
    std::array<std::vector<Term>, 2> tiers{dictionary.Tier(0)};
    if (tiers[0].size() > limits_.dictionary_terms) {
      throw LimitError(fmt::format("the smallest dictionary has {} terms, but the limit is {}",
                                   tiers[0].size(), limits_.dictionary_terms));
    }
    InParallel({[&] { PruneFamilies(dictionary.Families(), dictionary.Masses(), front); },
                [&] { tiers[1] = dictionary.Tier(1); }});
    // With few coordinates the second tier is cheap enough to start with.
    const bool skip =
        motion_.size() <= 3 && !Settled(front, 0) && tiers[1].size() <= limits_.dictionary_terms;
    for (int tier = skip ? 1 : 0; tier < Dictionary::kTiers && !context_.deadline.passed();
         ++tier) {
      const std::vector<Term> terms = tier < 2 ? std::move(tiers[tier]) : dictionary.Tier(tier);
      if (terms.size() > limits_.dictionary_terms) break;
      columns = Columns(terms);
      std::ranges::copy(BuildColumns(context_, OptionalTerms(context_), &cache_),
                        std::back_inserter(columns));
      SearchContext part = context_;
      part.report = [&](double fraction, const Front& now) {
        if (&now == &front_) context_.report((tier + fraction) / Dictionary::kTiers, now);
      };
      Explore(part, columns, front);
      if (Settled(front, tier)) break;
    }
    return columns;
  }

  const SearchContext& context_;
  const Motion& motion_;
  const Operators& operators_;
  const Limits& limits_;
  Front& front_;
  ColumnCache cache_{context_.form};
};

}  // namespace

WeakFit SearchLinear(const SearchContext& context) {
  Series origin;
  for (const Scale& scale : context.motion().scales)
    origin.push_back(std::abs(scale.mean) > kNearZero * scale.position ? scale.mean : 0);
  const Dictionary dictionary(context.motion(), origin);
  std::vector<Term> terms = dictionary.Springs();
  for (const Term& mass : dictionary.Masses()) {
    if (!context.prior.frictionless) terms.push_back(FrictionTerm(mass.shape));
  }
  std::ranges::copy(ForceTerms(context.motion()), std::back_inserter(terms));
  Front front(context.form);
  Eliminate(context,
            FitCoefficients(
                context.form,
                ConvexStart(context.form, WithRequired(context, BuildColumns(context, terms)))),
            front);
  return front.empty() ? WeakFit() : FitInnerConstants(context.form, front.Knee(), 5);
}

std::vector<ColumnPtr> SearchSparse(const SearchContext& context, const Operators& operators,
                                    const Limits& limits, Front& front) {
  return SparseSearch(context, operators, limits, front).Run();
}

}  // namespace leastaction
