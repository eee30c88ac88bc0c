#pragma once

#include <string>

#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

// Each channel once, with those that were used first.
std::string RenderReading(const v1::Reading& reading);

// What was used and what was cut. Of many channels that were left out, only their number.
std::string BriefReading(const v1::Reading& reading);

}  // namespace leastaction::client
