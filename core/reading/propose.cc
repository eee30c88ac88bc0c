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
  // The start of a driven motion is the best evidence of its law.
  const bool free = std::ranges::all_of(
      recording.inputs, [](const Input& input) { return input.faint && !input.in_step_with; });
  if (recording.open_window && free && CutDisturbances(recording)) IntegrateSensors(recording);
  const bool driven = std::ranges::any_of(recording.trajectories,
                                          [](const Trajectory& run) { return run.drive > 0; });
  if (!driven && recording.trajectories[0].zeros.empty()) CompareRuns(recording);
}

}  // namespace leastaction
