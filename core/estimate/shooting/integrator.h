#pragma once

#include <memory>
#include <vector>

#include "core/base/deadline.h"
#include "core/estimate/shooting/compiled_rig.h"
#include "core/estimate/shooting/path.h"

namespace leastaction {

// A path, and how far it lies from the recording.
struct Track {
  std::shared_ptr<const Path> path;
  Series residuals;  // What the sensors would show less what they did: by column, then by sample.
};

// Integrates many segments at once, one to a vector lane. Past the deadline the residuals are NaN.
std::vector<Track> Simulate(const CompiledRig& rig, const Series& values, const Segments& segments,
                            const Deadline& deadline);

}  // namespace leastaction
