#pragma once

#include "core/reading/recording.h"

namespace leastaction {

// Of a few runs, as they are before anything is cut.
std::vector<Overview> Overviews(const Recording& recording);

}  // namespace leastaction
