#pragma once

#include <string>
#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// Sentences on what the data leaves open, and on what to record next. The model is a published one.
std::vector<std::string> OpenQuestions(const Motion& motion, const Model& fitted);

}  // namespace leastaction
