// The core's types as the API's messages.
#pragma once

#include "core/discover.h"
#include "core/score.h"
#include "leastaction/v1/service.pb.h"

namespace leastaction::server {

// `derived` adds the equations of motion and the conserved quantities.
v1::Model ToApi(const Model& model, bool derived);
v1::Progress ToApi(const Progress& progress);
v1::Reading ToApi(const Reading& reading);
v1::Result ToApi(const Result& result);
v1::ScoreModelResponse ToApi(const Score& score, const Model& model);

// With the positions of the first few runs, thinned for drawing.
v1::InspectDatasetResponse Preview(const Recording& recording);

}  // namespace leastaction::server
