#include "core/select/choose.h"

#include <algorithm>
#include <utility>

#include "core/base/parallel.h"
#include "core/estimate/normalise.h"
#include "core/estimate/shooting/chains.h"
#include "core/expression/algebra.h"
#include "core/search/friction.h"
#include "core/search/rewrite.h"
#include "core/select/criterion.h"
#include "core/select/revise.h"
#include "core/select/states.h"

namespace leastaction {
namespace {

constexpr int kMostRevisions = 6;

ShootingFit Refine(const SearchContext& context, const Model& model, const Segments& segments) {
  double rows = 0;
  for (const Segment& segment : segments) rows += segment.rows();
  ShootingFit fit = FitByShooting(context.motion(), model, segments, context.deadline,
                                  {.tolerance = std::min(2e-3, 1 / rows)});
  // A term that its bound holds at zero is not in the model.
  std::erase_if(fit.model.terms, [](const Term& term) { return term.coefficient == 0; });
  if (!HasPositiveMass(fit.model, RecordedStates(context.motion()))) fit.misfit = {};
  return fit;
}

class Chooser {
 public:
  Chooser(const SearchContext& context, const Pool& pool)
      : context_(context), motion_(context.motion()), pool_(pool) {}

  Choice Run(const std::vector<Model>& candidates) {
    const Segments segments = CutSegments(motion_);
    std::vector<ShootingFit> fits(candidates.size());
    ParallelFor(fits.size(),
                [&](size_t k) { fits[k] = Refine(context_, candidates[k], segments); });
    std::optional<ShootingFit> plain;
    for (const ShootingFit& fit : fits) {
      if (fit.misfit.valid() && !IsOutlandish(fit.model) &&
          (!plain || ExtraCost(motion_, fit, *plain) < 0))
        plain = fit;
    }
    choice_.apart = std::move(fits[0]);
    for (size_t k = 1; k < fits.size(); ++k) Weigh(std::move(fits[k]), choice_.apart);
    Improve(choice_.apart);
    if (plain && IsOutlandish(choice_.apart.model) && !choice_.apart.misfit.IsRounding())
      PreferPlain(std::move(*plain));
    if (!choice_.apart.misfit.IsRounding()) PreferDrag();
    Tidy(choice_.apart);
    if (!choice_.apart.misfit.IsRounding()) TryChains();
    return std::move(choice_);
  }

 private:
  // Where the best model leaves a pattern too, only a far smaller one earns it an odd shape.
  bool WillDo(const ShootingFit& plain) const {
    const Misfit& odd = choice_.apart.misfit;
    return plain.misfit.valid() &&
           (odd.IsNoise() ? ExtraCost(motion_, plain, choice_.apart) <= 0
                          : plain.misfit.total <= policy::kHeadroom * odd.total);
  }

  void PreferPlain(ShootingFit plain) {
    const std::vector<std::vector<Term>> alike = choice_.alike;
    Improve(plain);
    if (!IsOutlandish(plain.model) && WillDo(plain)) {
      choice_.apart = std::move(plain);
    } else {
      choice_.alike = alike;
    }
  }

  // Any friction that grows with the swing looks much like drag.
  void PreferDrag() {
    const Model& model = choice_.apart.model;
    std::vector<Term> terms = model.terms;
    const auto is_stray = [&](const Term& term) {
      return IsStrayLimiter(term, model) && !context_.prior.Requires(term);
    };
    if (std::erase_if(terms, is_stray) == 0) return;
    for (const Expr& shape : {Pow(Velocity(0), 2), Pow(Abs(Velocity(0)), 3)}) {
      const Term usual = FrictionTerm(shape);
      if (std::ranges::any_of(terms, [&](const Term& t) { return t.SameShape(usual); })) continue;
      terms.push_back(usual);
      terms.back().coefficient = 0;
    }
    if (ShootingFit plain = Refit(context_, terms, choice_.apart); WillDo(plain))
      choice_.apart = std::move(plain);
  }

  void TryChains() {
    const ShootingFit& apart = choice_.apart;
    ShootingFit chains = FitChains(motion_, apart, context_.deadline);
    const std::vector<std::vector<Term>> alike = choice_.alike;
    // A term that noise hides in short segments may show in long ones.
    if (HasTies(chains.segments) &&
        chains.misfit.total < policy::kMendableRise * apart.misfit.total) {
      if (IsLimitedByNoise(apart.misfit) || motion_.forced()) {
        Improve(chains);
        Tidy(chains);
      }
      if (!HoldsTogether(motion_, chains, apart))
        AddFaint(chains, [](const Term& t) {
          return t.kind == TermKind::kDissipation && !t.FeedsEnergy();
        });
      // Only a zero can stand for the offset of a stiffening spring.
      if (motion_.pushed() && Price(chains.model.terms).angles == 0)
        AddFaint(chains, [](const Term& t) {
          return t.kind == TermKind::kSensor && t.shape.is_constant();
        });
    }
    if (HoldsTogether(motion_, chains, apart) && !context_.deadline.passed()) {
      choice_.chains = std::move(chains);
    } else {
      choice_.alike = alike;
    }
  }

  void Improve(ShootingFit& fit) {
    for (int round = 0; round < kMostRevisions && fit.misfit.valid(); ++round) {
      Revisions revisions = ProposeRevisions(motion_, context_.prior, fit, pool_.For(fit.model),
                                             Gains::kMaterial, context_.deadline);
      choice_.alike = std::move(revisions.alike);
      if (!std::ranges::any_of(revisions.better,
                               [&](const auto& terms) { return Consider(terms, fit); }))
        break;
    }
    RoundConstants(fit);
    FreeSpeedOfDip(fit);
  }

  // The pool has it at a few fixed speeds, since a term at zero cannot fit a constant of its own.
  void FreeSpeedOfDip(ShootingFit& fit) {
    std::vector<Term> terms = fit.model.terms;
    const auto dip = std::ranges::find_if(terms, &Term::IsFrictionDip);
    if (dip == terms.end() || !TunableMagnitudes({*dip}).empty()) return;
    dip->shape = Rewrite(dip->shape, [](const Node& node, size_t) {
      return node.op == Op::kConstant ? std::optional(Expr::Tunable(node.value)) : std::nullopt;
    });
    Consider(terms, fit);
  }

  // Every rig has friction, and every sensor a zero, so these need not be material.
  void AddFaint(ShootingFit& chains, bool (*is_usual)(const Term&)) const {
    std::vector<Term> pool = pool_.For(chains.model);
    if (std::erase_if(pool, std::not_fn(is_usual)); pool.empty()) return;
    const Revisions revisions =
        ProposeRevisions(motion_, context_.prior, chains, pool, Gains::kAll, context_.deadline);
    if (revisions.better.empty()) return;
    ShootingFit fit = Refit(context_, revisions.better[0], chains);
    if (ExtraCost(motion_, fit, chains, Gains::kAll) < 0) chains = std::move(fit);
  }

  // Beside the friction on the same coordinates, as another's may be of any size.
  bool IsFaintFriction(const Term& term, const Model& model) const {
    if (term.kind != TermKind::kDissipation || context_.prior.Requires(term)) return false;
    double own = 0, all = 0;
    for (const ByVariable<double>& state : RecordedStates(motion_)) {
      for (const Term& other : model.terms) {
        if (other.kind != term.kind || CoordinatesIn(other.shape) != CoordinatesIn(term.shape))
          continue;
        const double loss = std::abs(
            other.coefficient * Evaluate(other.shape, [&](Variable x) { return state.At(x); }));
        all += loss;
        own += other.SameShape(term) ? loss : 0;
      }
    }
    return own < policy::kFaintFriction * all;
  }

  // As a physicist would write it, with next to no change in the motion.
  void Tidy(ShootingFit& fit) const {
    std::vector<Term> terms = fit.model.terms;
    const bool straightened = std::erase_if(terms, [&](const Term& term) {
                                return IsFaintBend(term) || IsFaintZero(motion_, term) ||
                                       IsFaintFriction(term, fit.model);
                              }) > 0;
    const auto is_given = [&](const Term& t) {
      return t.kind == TermKind::kLagrangian && context_.prior.Requires(t);
    };
    const auto rewritten =
        std::ranges::none_of(terms, is_given) ? Rewritten(motion_, terms) : std::nullopt;
    if (!straightened && !rewritten) return;
    if (ShootingFit tidy = Refit(context_, rewritten.value_or(terms), fit);
        tidy.misfit.valid() && (straightened || ExtraMisfit(tidy, fit, Gains::kMaterial) < 1))
      fit = std::move(tidy);
  }

  // The weak form is biased enough to keep a constant of 1.0002 from being 1; the raw samples are
  // not.
  void RoundConstants(ShootingFit& fit) {
    for (size_t k = TunableMagnitudes(fit.model.terms).size(); k-- > 0;) {
      const Series constants = TunableMagnitudes(fit.model.terms);
      const std::optional<double> round =
          k < constants.size() ? NearestSimpleNumber(constants[k]) : std::nullopt;
      if (round) Consider(WithConstant(fit.model.terms, constants[k], *round, false), fit);
    }
  }

  bool Consider(const std::vector<Term>& terms, ShootingFit& best) {
    return !context_.deadline.passed() && Weigh(Refit(context_, terms, best), best);
  }

  bool Weigh(ShootingFit fit, ShootingFit& best) {
    if (context_.deadline.passed()) return false;
    const bool better = ExtraCost(motion_, fit, best) < 0;
    if (better) std::swap(fit, best);
    if (fit.misfit.valid()) choice_.others.push_back(std::move(fit.model));
    return better;
  }

  const SearchContext& context_;
  const Motion& motion_;
  const Pool& pool_;
  Choice choice_;
};

}  // namespace

Choice Choose(const SearchContext& context, const std::vector<Model>& candidates,
              const Pool& pool) {
  return Chooser(context, pool).Run(candidates);
}

Choice KeepForm(const SearchContext& context, const Model& model) {
  Choice choice{Refine(context, model, CutSegments(context.motion()))};
  if (choice.apart.misfit.IsRounding()) return choice;
  ShootingFit chains = FitChains(context.motion(), choice.apart, context.deadline);
  if (HoldsTogether(context.motion(), chains, choice.apart)) choice.chains = std::move(chains);
  return choice;
}

ShootingFit Refit(const SearchContext& context, const std::vector<Term>& terms,
                  const ShootingFit& like) {
  return Refine(context, Normalised(terms, context.motion(), context.prior), like.segments);
}

}  // namespace leastaction
