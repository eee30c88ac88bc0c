#pragma once

#include <string>
#include <vector>

#include "core/estimate/choose.h"
#include "core/estimate/validate.h"

namespace leastaction {

enum class Verdict {
  kLawFound,     // Held-out forecasts are near the noise or far below the motion; more terms add
                 // little.
  kApproximate,  // It forecasts, but as a local stand-in for the law.
  kNoLaw,        // It does little better than extrapolation.
};

// What the search learnt about models near the chosen one, as ratios of mean squared errors.
struct Neighbourhood {
  double cliff = 1;     // How much worse the best model with one term fewer is.
  double headroom = 1;  // How much better the best longer model is.
};

struct Judgement {
  Verdict verdict = Verdict::kNoLaw;
  std::string reason;  // One sentence.
};

// Whether the terms look like a series that stands in for a function which the search lacks.
bool IsStandIn(const Model& model, double cliff);

Judgement Judge(const Trial& trial, const Validation& validation,
                const Neighbourhood& neighbourhood);

// Sentences on what the data leaves open, and on what to record next.
std::vector<std::string> OpenQuestions(const Motion& motion, const Model& model);

}  // namespace leastaction
