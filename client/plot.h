#pragma once

#include <string>

#include "leastaction/v1/model.pb.h"

namespace leastaction::client {

// An SVG picture of the data against the model, with a panel for each coordinate of the first runs.
// Throws Failure for a result that has no traces.
std::string PlotResult(const v1::Result& result);

}  // namespace leastaction::client
