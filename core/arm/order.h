// A log need not list the joints from the base. Both functions turn the first `count` round, and
// so undo themselves.
#pragma once

#include "core/discover.h"

namespace leastaction::arm {

Recording Reversed(Recording recording, int count);
// All but its reading and its front.
Result Reversed(Result result, int count);

}  // namespace leastaction::arm
