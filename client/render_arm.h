#pragma once

#include <string>

#include "leastaction/v1/model.pb.h"

namespace leastaction::client {

// The chain, the links' inertial parameters and the drives, a row for each joint.
std::string RenderArm(const v1::Model& model);

// `title` leads the figures, as "held-out" does.
std::string RenderTorques(const v1::TorqueFit& torques, const std::string& title);

}  // namespace leastaction::client
