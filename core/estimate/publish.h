// A model as a result holds it.
#pragma once

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// The same law for coordinates whose values are greater by `zeros`.
Model Shifted(Model model, const Series& zeros);

// A coordinate that is a column keeps that column's zero, so its sensor's zero moves into the law.
// With `all`, so does that of a coordinate which is made of columns.
Model WithColumnZeros(Model model, bool all = false);

// That, and with its forces, inputs and sensors in their own fields, and only L and R among its
// terms.
Model Published(Model model, const Motion& motion);

}  // namespace leastaction
