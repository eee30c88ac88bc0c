#include "core/estimate/revise.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/estimate/subset.h"
#include "core/estimate/worth.h"
#include "core/expression/algebra.h"

namespace leastaction {
namespace {

// The shot's model with the pool's terms beside it, at zero.
Model Widened(const Model& model, const std::vector<Term>& pool) {
  Model wide = model;
  for (const Term& term : pool) {
    const bool present =
        std::ranges::any_of(wide.terms, [&](const Term& t) { return t.SameShape(term); });
    // A constant inside a term at zero would have no effect to be fitted by.
    if (!present && TunableMagnitudes({term}).empty())
      wide.terms.push_back({term.kind, term.shape});
  }
  return wide;
}

class LinearisedSearch {
 public:
  LinearisedSearch(const Motion& motion, const Prior& prior, const Shot& shot, const Model& wide,
                   const Deadline& deadline)
      : misfit_(shot.misfit),
        worth_(shot.misfit, HasDryFriction(shot.model.terms)),
        model_(motion, wide, true) {
    reduced_ = NormalEquations(model_, model_.initial_parameters(), shot, deadline).Reduce(1e-12);
    for (const Term& term : wide.terms) {
      if (term.fixed) continue;
      terms_.push_back(&term);
      required_.push_back(prior.Requires(term));
      coordinates_.push_back(CoordinatesIn(term.shape));
      // What a term costs depends on its company.
      std::vector<Term> others = shot.model.terms;
      std::erase_if(others, [&](const Term& other) { return other.SameShape(term); });
      const double without = Price(others);
      others.push_back(term);
      prices_.push_back(Price(others) - without);
    }
    loss_ = std::max(TotalLoss(shot), 0.5 * misfit_.samples);
  }

  Subset Start() const {
    std::vector<bool> used;
    for (const double value : model_.initial_parameters()) used.push_back(value != 0);
    return Solve(std::move(used));
  }

  // The start with none, or with all, of the terms of one kind.
  Subset Restart(TermKind kind, bool all) const {
    std::vector<bool> used = Start().used;
    for (size_t p = 0; p < terms_.size(); ++p) {
      if (terms_[p]->kind == kind && !required_[p]) used[p] = all;
    }
    return Solve(std::move(used));
  }

  Subset Descend(Subset subset, const Deadline& deadline) const {
    for (size_t steps = 0; steps < 2 * terms_.size() && !deadline.passed(); ++steps) {
      std::optional<Subset> next = Step(subset);
      if (!next) break;
      subset = std::move(*next);
    }
    return subset;
  }

  double Advantage(const Subset& of, const Subset& over) const {
    const std::vector<Term> ours = Terms(of);
    const std::vector<Term> theirs = Terms(over);
    return worth_(MisfitOf(over), MisfitOf(of),
                  CountLagrangianTerms(ours) != CountLagrangianTerms(theirs)) -
           Price(ours) + Price(theirs) + 10 * (Feeds(over) - Feeds(of));
  }

  // The best addition, removal or swap, if any is worth its price.
  std::optional<Subset> Step(const Subset& from) const {
    std::optional<Subset> best;
    double most = 0.01;
    const auto consider = [&](const Subset& next, double price, bool resizes) {
      const double worth = worth_(MisfitOf(from), MisfitOf(next), resizes);
      double gain = worth - price;
      if (Feeds(next)) gain = -INFINITY;
      if (Feeds(from) && price < 0) gain = 1e3 + worth - (Feeds(next) ? 500 : 0);
      if (gain > most) {
        most = gain;
        best = next;
      }
    };
    const Neighbours beside(reduced_, model_.initial_parameters(), from);
    for (size_t p = 0; p < terms_.size(); ++p) {
      if (from.used[p] && required_[p]) continue;
      consider(beside.Toggled(p), from.used[p] ? -prices_[p] : prices_[p],
               terms_[p]->kind == TermKind::kLagrangian);
    }
    for (size_t out = 0; out < terms_.size() && !best; ++out) {
      if (!from.used[out] || required_[out]) continue;
      const Subset rest = Solve(beside.Toggled(out).used);
      const Neighbours swaps(reduced_, model_.initial_parameters(), rest);
      for (size_t in = 0; in < terms_.size(); ++in) {
        const bool related = (coordinates_[in] & coordinates_[out]) != 0;
        if (!from.used[in] && related && terms_[in]->kind == terms_[out]->kind)
          consider(swaps.Toggled(in), prices_[in] - prices_[out], false);
      }
    }
    return best ? std::optional(Solve(std::move(best->used))) : std::nullopt;
  }

  std::vector<Term> Terms(const Subset& subset) const {
    std::vector<Term> terms = model_.WithParameters(subset.parameters).terms;
    std::erase_if(terms, [](const Term& term) { return term.coefficient == 0; });
    return terms;
  }

 private:
  bool Feeds(const Subset& subset) const {
    for (size_t p = 0; p < terms_.size(); ++p) {
      if (terms_[p]->kind == TermKind::kDissipation && subset.parameters[p] < 0 && !required_[p])
        return true;
    }
    return false;
  }

  double MisfitOf(const Subset& subset) const {
    return misfit_.total * std::max(1 + subset.change / loss_, 1e-6);
  }

  Subset Solve(std::vector<bool> used) const {
    return BestWith(reduced_, model_.initial_parameters(), std::move(used));
  }

  Misfit misfit_;
  Worth worth_;
  FreeModel model_;
  NormalEquations::Reduced reduced_;
  std::vector<const Term*> terms_;  // Of the first parameters; inner constants follow them.
  std::vector<bool> required_;
  std::vector<uint32_t> coordinates_;
  Series prices_;
  double loss_ = 0;
};

}  // namespace

std::vector<std::vector<Term>> ProposeRevisions(const Motion& motion, const Prior& prior,
                                                const Shot& shot, const std::vector<Term>& pool,
                                                const Deadline& deadline) {
  const Model wide = Widened(shot.model, pool);
  const LinearisedSearch search(motion, prior, shot, wide, deadline);
  // Two wrong terms can stand in for one right one so well that no single step leads away from
  // them.
  const Subset start = search.Start();
  std::vector<Subset> ends{start, search.Restart(TermKind::kDissipation, false),
                           search.Restart(TermKind::kDissipation, true),
                           search.Restart(TermKind::kLagrangian, true)};
  ParallelFor(ends.size(),
              [&](size_t k) { ends[k] = search.Descend(std::move(ends[k]), deadline); });
  Series advantages;
  for (const Subset& end : ends) advantages.push_back(std::max(0.0, search.Advantage(end, start)));
  // The linearisation may not hold as far as those, so one careful step comes last.
  if (std::optional<Subset> step = search.Step(start)) {
    ends.push_back(std::move(*step));
    advantages.push_back(0.02);
  }
  std::vector<std::vector<Term>> proposals;
  for (auto best = std::ranges::max_element(advantages); *best > 0.01;
       best = std::ranges::max_element(advantages)) {
    const Subset& chosen = ends[best - advantages.begin()];
    proposals.push_back(search.Terms(chosen));
    for (size_t k = 0; k < ends.size(); ++k) {
      if (ends[k].used == chosen.used) advantages[k] = 0;
    }
  }
  return proposals;
}

}  // namespace leastaction
