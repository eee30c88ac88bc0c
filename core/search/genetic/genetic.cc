#include "core/search/genetic/genetic.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

#include "core/base/parallel.h"
#include "core/expression/algebra.h"
#include "core/search/genetic/breeder.h"
#include "core/search/genetic/simplify.h"
#include "core/search/price.h"
#include "core/search/weak_steps.h"

namespace leastaction {
namespace {

using policy::kLossFloor;

constexpr size_t kPopulation = 64;
constexpr size_t kArchive = 32;
constexpr int kMostGenerations = 400;

// Keeps the archive free of copies, which would crowd out everything else.
void Admit(const Motion& motion, std::vector<WeakFit> fits, size_t largest,
           Archive<WeakFit>& archive) {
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
  archive.Update(std::move(fits), [&](const WeakFit& fit) {
    return Objectives{std::log(fit.loss + kLossFloor), Price(fit.Terms()).Total(motion)};
  });
}

bool HasSpeedInItsMass(const Term& term) {
  const uint32_t moving = CoordinatesIn(term.shape, Quantity::kVelocity);
  if (term.kind != TermKind::kLagrangian || moving == 0) return false;
  const Variable v{Quantity::kVelocity, std::countr_zero(moving)};
  return !Derivative(Derivative(Derivative(term.shape, v), v), v).is_zero();
}

// How many generations without progress end the search. A law shows as a cliff down to the noise.
int Patience(const SearchContext& context, const Front& front) {
  const WeakFit& knee = front.Knee();
  const double cliff = front.CliffBefore(knee);
  const int n = context.form.coordinates();
  if (IsStandIn(knee.Terms(), n, cliff)) return 100 + 20 * n;
  const size_t constants = TunableMagnitudes(knee.Terms()).size();
  // A stand-in with tuned constants can make an exact cliff by itself, but not a clear one more.
  const bool exact = cliff > policy::kExactCliff * policy::kClearCliff;
  // Each law has longer equivalents, such as functions of its energy. Their masses depend on speed.
  const bool may_be_equivalent = CountLagrangianTerms(knee.Terms()) > n + 1U &&
                                 std::ranges::any_of(knee.Terms(), HasSpeedInItsMass);
  if (exact && !may_be_equivalent) return constants == 0 ? 1 : constants == 1 ? 3 : 12;
  // In one coordinate, two tuned functions can mimic almost any other to within the noise.
  const bool may_mimic = n == 1 && constants > 0 && CountLagrangianTerms(knee.Terms()) > 2;
  if (may_mimic && !exact) return 120;
  if (front.IsClear()) return 30;
  return 40 + 15 * n;
}

// Tunes and simplifies a fit to the end. Returns the best models near it.
Front Polish(const SearchContext& context, Breeder& breeder, const WeakFit& rough) {
  WeakFit fit = Prune(context, FitInnerConstants(context.form, rough));
  fit = SnapConstants(context, SimplifyTerms(context, breeder.grammar(), std::move(fit)));
  // With round constants, more may turn out to be one term.
  if (std::ranges::any_of(fit.Terms(), HasSpeedInItsMass))
    fit = SimplifyTerms(context, breeder.grammar(), std::move(fit));
  fit = Prune(context, JoinTerms(context, breeder.grammar(), std::move(fit)));
  Front local(context.form);
  if (!fit.valid()) return local;
  Eliminate(context, fit, local);
  Explore({context.form, context.prior, context.deadline}, breeder.Alternatives(fit), local);
  return local;
}

}  // namespace

int SearchGenetic(const SearchContext& context, const Operators& operators,
                  const std::vector<ColumnPtr>& dictionary, uint64_t seed, Front& front) {
  if (front.empty()) return 0;
  Breeder breeder(context, operators, dictionary);
  const size_t largest = 5 + 4 * static_cast<size_t>(context.form.coordinates()) +
                         context.prior.required.size() + context.motion().inputs.size();
  Archive<WeakFit> archive(kArchive);
  std::vector<WeakFit> seeds;
  for (const WeakFit* member : front.Members()) seeds.push_back(*member);
  const size_t room = std::max(largest, front.Knee(1).columns.size());
  Admit(context.motion(), seeds, room, archive);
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
    Admit(context.motion(), std::move(children), room, archive);
    context.report(1 - std::exp(-generation / 40.0), front);
  }
  return generation;
}

}  // namespace leastaction
