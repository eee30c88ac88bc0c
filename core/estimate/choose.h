// From the candidates of a search to the simplest model that is not clearly worse.
#pragma once

#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/prior.h"
#include "core/estimate/shooting.h"

namespace leastaction {

// A model refined on the training samples, and tried on the others.
struct Trial {
  Shot training, held_out;
};

struct Choice {
  Trial best;
  std::vector<Model> others;  // Every other model that was refined on the way.
};

// Refines the candidates, takes the best, and then adds terms from `pool`, drops and swaps terms
// for as long as the raw positions call for it. `candidates` must not be empty.
Choice Choose(const Motion& motion, const Prior& prior, const std::vector<Model>& candidates,
              const std::vector<Term>& pool, const Deadline& deadline);

// Whether `a` is to be preferred: closer by enough to pay for its terms, or simpler and not clearly
// worse. Both must have been fitted on segments of the same length.
bool Prefer(const Trial& a, const Trial& b);

// `similar`, if given, has good start states for the held-out samples.
Trial Refine(const Motion& motion, const Model& model, const Segments& segments,
             const Deadline& deadline, const Trial* similar = nullptr);

// Fits the coefficients to all samples, on segments as long as the data allows, with error bars.
Shot FinalFit(const Motion& motion, const Trial& trial, const Deadline& deadline);

}  // namespace leastaction
