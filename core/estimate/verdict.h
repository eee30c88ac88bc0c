#pragma once

#include <string>
#include <vector>

#include "core/estimate/choose.h"
#include "core/estimate/validate.h"

namespace leastaction {

// What the search learnt about models near the chosen one.
struct Neighbourhood {
  bool stand_in = false;  // See IsStandIn.
  double headroom = 1;    // How many times smaller the loss of the best longer model is.
};

// Whether the terms look like a series that stands in for a function which the search lacks.
// `cliff` is how many times greater the loss is with one parameter fewer.
bool IsStandIn(const Model& model, double cliff);

Judgement Judge(const Trial& trial, const Validation& validation,
                const Neighbourhood& neighbourhood);

// Sentences on what the data leaves open, and on what to record next.
std::vector<std::string> OpenQuestions(const Motion& motion, const Model& model);

}  // namespace leastaction
