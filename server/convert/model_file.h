#pragma once

#include <string>

#include "leastaction/v1/model.pb.h"

namespace leastaction::server {

std::string WriteModelFile(const v1::Model& model);

// Opens this version of the format and all earlier ones. Throws InputError.
v1::Model ReadModelFile(const std::string& text);

}  // namespace leastaction::server
