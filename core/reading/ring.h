#pragma once

#include <array>
#include <optional>

#include "core/base/statistics.h"

namespace leastaction {

// A circle, or the ellipse that a slanted camera makes of it.
struct Ring {
  // Of a point, on the circle: from the +y axis if `down` is 1, and from the −y axis if it is −1.
  double AngleOf(double px, double py, double down) const;
  // The symmetric matrix that takes the unit circle to it: xx, xy and yy.
  std::array<double, 3> Stretch() const;

  double x = 0, y = 0;
  double radius = 1;
  double flattening = 0, shear = 0;  // Zero for a circle.
  double miss = 0;                   // Nine points in ten lie within this of it.
};

// Nothing unless the points lie much closer to a ring than to any line. Those of a marker may
// scatter more.
std::optional<Ring> FitRing(const Series& xs, const Series& ys, bool marker);

// The same, about a known centre, which a short arc does not show.
std::optional<Ring> RingAbout(const Series& xs, const Series& ys, double x, double y);

}  // namespace leastaction
