#pragma once

#include <string>
#include <vector>

#include "core/base/deadline.h"
#include "server/unpack/part.h"

namespace leastaction::server {

// Runs leastaction-unpack on a file, which may inflate to `most_bytes`. Throws InputError, also
// where the program crashes or hangs on it, or Interrupted. Thread-safe.
std::vector<unpack::Part> RunUnpacker(std::string bytes, size_t most_bytes,
                                      const Deadline& deadline);

}  // namespace leastaction::server
