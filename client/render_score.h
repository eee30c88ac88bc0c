#pragma once

#include <string>

#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

std::string RenderScore(const v1::ScoreModelResponse& score);

}  // namespace leastaction::client
