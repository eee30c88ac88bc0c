#pragma once

#include <functional>
#include <vector>

#include "core/arm/fit.h"
#include "core/base/deadline.h"

namespace leastaction::arm {

struct Found {
  Fit fit;
  ChainMask free;    // The entries that were fitted; the others are quarter turns or zero.
  double score = 0;  // The cost, with the prices of those.
};

struct SearchOptions {
  bool free_gains = false;  // The efforts are currents, each with a gain of its own.
  Deadline deadline;
  std::function<void(double fraction)> report;
};

// Finds the chain and the drives' terms. The best comes first, and then its rivals. Past the
// deadline it goes on only as far as one whole chain.
std::vector<Found> SearchChains(const Log& log, const SearchOptions& options);

}  // namespace leastaction::arm
