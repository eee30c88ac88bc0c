#include "core/reading/propose.h"

#include <algorithm>

#include "core/reading/drives.h"
#include "core/reading/free_motion.h"
#include "core/reading/integrate.h"
#include "core/reading/zeros.h"

namespace leastaction {

void ProposeFromSketch(Recording& recording) {
  // First, so that a drive's transient is not taken for a hand.
  FindDrives(recording);
  if (recording.open_window && CutDisturbances(recording)) IntegrateSensors(recording);
  const bool driven = std::ranges::any_of(recording.trajectories,
                                          [](const Trajectory& run) { return run.drive > 0; });
  if (!driven && recording.trajectories[0].zeros.empty()) CompareRuns(recording);
}

}  // namespace leastaction
