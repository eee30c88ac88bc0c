#pragma once

#include <functional>
#include <optional>

#include "core/estimate/shooting.h"

namespace leastaction {

struct ChainOptions {
  double most_seconds = 0;
  double deviations = 0;  // How far the misfit may rise by chance, in standard deviations.
};

// Where only noise is left, longer stretches of unbroken motion pin the coefficients down better.
// This ties the segments into chains of limited length. A missing term or a disturbance shows
// as a misfit that rises, and keeps them shorter unless `mend` can bring it down again.
void Lengthen(const Motion& motion, Shot& shot, const ChainOptions& options,
              const Deadline& deadline, const std::function<void(Shot&)>& mend = {});

// The same in one go, for segments with good starts. `parts` is how the model followed all of their
// samples in `chains` shorter stretches. Empty if the misfit rises.
std::optional<Shot> ShootLongest(const Motion& motion, const Model& model, const Segments& segments,
                                 const ChainOptions& options, const Misfit& parts, size_t chains,
                                 const Deadline& deadline);

}  // namespace leastaction
