// The core's types as the API's messages.
#pragma once

#include "core/discover.h"
#include "leastaction/v1/service.pb.h"

namespace leastaction::server {

// `derived` adds the equations of motion and the conserved quantities.
v1::Model ToApi(const Model& model, bool derived);
v1::Progress ToApi(const Progress& progress);
v1::Reading ToApi(const Recording& recording);
v1::Result ToApi(const Result& result, const v1::Reading& reading);

// The positions of the first few runs, thinned for drawing.
void AddPreview(const Recording& recording, v1::InspectDatasetResponse& response);

}  // namespace leastaction::server
