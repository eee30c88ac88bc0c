#pragma once

#include <string>

#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

// Reads the CSV file of --forces into the request. A force's column has the name u_NAME, or the
// header that it had in the recording.
void SetForces(const std::string& path, const v1::Model& model, v1::PredictRequest& request);

}  // namespace leastaction::client
