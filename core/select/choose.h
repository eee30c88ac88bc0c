// From the candidates of a search to the simplest model that is not clearly worse.
#pragma once

#include <vector>

#include "core/estimate/shooting/misfit.h"
#include "core/select/pool.h"

namespace leastaction {

struct Choice {
  ShootingFit apart;   // The chosen model, with a free start for each segment.
  ShootingFit chains;  // The same on chains; invalid unless they hold together.
  const ShootingFit& best() const { return chains.misfit.valid() ? chains : apart; }

  std::vector<Model> others;             // Every other model that was refined on the way.
  std::vector<std::vector<Term>> alike;  // Not refined, but foreseen to be as good.
};

// Refines the candidates, takes the best, and then adds terms from the pool, drops and swaps them
// for as long as the raw samples call for it. `candidates` must not be empty.
Choice Choose(const SearchContext& context, const std::vector<Model>& candidates, const Pool& pool);

// Refines the numbers of a model, but for the fixed ones.
Choice KeepForm(const SearchContext& context, const Model& model);

// Fits terms of any scale to the segments of another fit.
ShootingFit Refit(const SearchContext& context, const std::vector<Term>& terms,
                  const ShootingFit& like);

}  // namespace leastaction
