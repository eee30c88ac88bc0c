#include "core/reading/ring.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/estimate/linear.h"
#include "core/policy.h"

namespace leastaction {
namespace {

// The point on the scale of the unit circle.
std::pair<double, double> Rounded(const Ring& ring, double px, double py) {
  const double x = (px - ring.x) / ring.radius, y = (py - ring.y) / ring.radius;
  return {(1 + ring.flattening) * x + ring.shear * y, ring.shear * x + (1 - ring.flattening) * y};
}

// To first order.
double Distance(const Ring& ring, double px, double py) {
  const auto [u, w] = Rounded(ring, px, py);
  const double length = std::sqrt(u * u + w * w);
  const double slope = std::sqrt(Square((1 + ring.flattening) * u + ring.shear * w) +
                                 Square(ring.shear * u + (1 - ring.flattening) * w));
  return ring.radius * (length - 1) * length / slope;
}

// Returns the same quantile of the changes in the distance from one point to the next.
double MeasureMiss(const Series& xs, const Series& ys, Ring& ring) {
  Series misses, jitter;
  double before = Distance(ring, xs[0], ys[0]);
  for (size_t i = 1; i < xs.size(); ++i) {
    const double distance = Distance(ring, xs[i], ys[i]);
    misses.push_back(std::isnan(distance) ? ring.radius : std::abs(distance));
    jitter.push_back(std::isnan(distance + before) ? 0 : std::abs(distance - before));
    before = distance;
  }
  ring.miss = Quantile(std::move(misses), 0.9);
  return Quantile(std::move(jitter), 0.9);
}

// Gauss–Newton on the distances, for the first `free` of the ring's numbers. Far points are
// ignored.
Ring Refined(const Series& xs, const Series& ys, Ring ring, Index free) {
  constexpr std::array kNumbers{&Ring::x, &Ring::y, &Ring::radius, &Ring::flattening, &Ring::shear};
  const size_t stride = xs.size() / 1500 + 1;
  Matrix table(xs.size() / stride, free + 1);
  for (int iteration = 0; iteration < 6; ++iteration) {
    Series distances;
    for (Index row = 0; row < table.rows(); ++row)
      distances.push_back(
          std::abs(table(row, free) = Distance(ring, xs[row * stride], ys[row * stride])));
    const double far = 3 * Quantile(distances, 0.9);
    for (Index k = 0; k < free; ++k) {
      Ring moved = ring;
      const double step = 1e-7 * (k < 3 ? ring.radius : 1);
      moved.*kNumbers[k] += step;
      for (Index row = 0; row < table.rows(); ++row)
        table(row, k) =
            distances[row] > far
                ? 0
                : (Distance(moved, xs[row * stride], ys[row * stride]) - table(row, free)) / step;
    }
    const Matrix gram = Gram(table);
    const Vector step =
        SolveDamped(gram.topLeftCorner(free, free), gram.col(free).head(free), 1e-12);
    if (!step.allFinite()) break;
    for (Index k = 0; k < free; ++k) ring.*kNumbers[k] -= step[k];
  }
  MeasureMiss(xs, ys, ring);
  return ring;
}

// Half the arc that the points cover, in radians, and whether they turn back on it.
std::pair<double, bool> ArcOf(const Series& xs, const Series& ys, const Ring& ring) {
  Series angles{ring.AngleOf(xs[0], ys[0], 1)};
  double travel = 0;
  for (size_t i = 1; i < xs.size(); ++i) {
    const double step =
        std::remainder(ring.AngleOf(xs[i], ys[i], 1) - angles.back(), 2 * std::numbers::pi);
    travel += std::abs(step);
    angles.push_back(angles.back() + step);
  }
  return {Range(angles) / 2, travel > 3 * std::abs(angles.back() - angles[0])};
}

}  // namespace

double Ring::AngleOf(double px, double py, double down) const {
  const auto [u, w] = Rounded(*this, px, py);
  return std::atan2(u, down * w);
}

std::array<double, 3> Ring::Stretch() const {
  const double factor = radius / (1 - Square(flattening) - Square(shear));
  return {factor * (1 - flattening), -factor * shear, factor * (1 + flattening)};
}

std::optional<Ring> FitRing(const Series& xs, const Series& ys, bool marker) {
  if (xs.size() < 20) return std::nullopt;
  // Kåsa's linear fit gives the start.
  const Eigen::ArrayXd x = AsArray(xs) - Mean(xs), y = AsArray(ys) - Mean(ys),
                       squares = x.square() + y.square();
  const double xx = x.square().sum(), xy = (x * y).sum(), yy = y.square().sum();
  const double xr = (x * squares).sum(), yr = (y * squares).sum(),
               determinant = 2 * (xx * yy - xy * xy);
  const double dx = (xr * yy - yr * xy) / determinant, dy = (yr * xx - xr * xy) / determinant;
  if (!std::isfinite(dx + dy)) return std::nullopt;
  Ring ring{Mean(xs) + dx, Mean(ys) + dy, std::sqrt(squares.mean() + dx * dx + dy * dy)};
  MeasureMiss(xs, ys, ring);
  const double thickness = std::sqrt(((xx + yy) / 2 - std::hypot((xx - yy) / 2, xy)) / xs.size());
  if (!marker && !(ring.miss < policy::kMarkerScatter * ring.radius)) return std::nullopt;
  if (const Ring better = Refined(xs, ys, ring, 3); better.miss < ring.miss && better.radius > 0)
    ring = better;
  const auto [arc, swings] = ArcOf(xs, ys, ring);
  // An orbit is an ellipse too, but goes one way.
  if (marker && swings && arc > policy::kArcForSlant && ring.miss > 1e-6 * ring.radius) {
    const Ring slanted = Refined(xs, ys, ring, 5);
    if (slanted.miss < policy::kSlantGain * ring.miss && slanted.radius > 0 &&
        std::hypot(slanted.flattening, slanted.shear) < policy::kMostSlant)
      ring = slanted;
  }
  // Scatter off the ring must be tiny, or else mostly noise, which neighbours do not share.
  const double jitter = MeasureMiss(xs, ys, ring);
  const bool round = ring.miss < 0.01 * ring.radius ||
                     (ring.miss < policy::kMarkerScatter * ring.radius &&
                      ring.miss < (marker && swings ? policy::kCleanMotion : 2) * jitter);
  return round && ring.miss < 0.6 * thickness ? std::optional(ring) : std::nullopt;
}

std::optional<Ring> RingAbout(const Series& xs, const Series& ys, double x, double y) {
  if (xs.size() < 20) return std::nullopt;
  Series radii;
  for (size_t i = 0; i < xs.size(); ++i) radii.push_back(std::hypot(xs[i] - x, ys[i] - y));
  Ring ring{x, y, Median(std::move(radii))};
  MeasureMiss(xs, ys, ring);
  const bool round =
      ring.miss < policy::kSideMotion * ring.radius * std::min(0.5, ArcOf(xs, ys, ring).first);
  return round ? std::optional(ring) : std::nullopt;
}

}  // namespace leastaction
