#include "core/reading/drives.h"

#include <algorithm>
#include <boost/math/tools/minima.hpp>
#include <cmath>
#include <numbers>

#include "core/policy.h"
#include "core/reading/sketch.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

Matrix Waves(const Vector& times, double frequency) {
  Matrix waves(times.size(), 2);
  for (Index w = 0; w < times.size(); ++w)
    waves.row(w) << std::cos(frequency * times[w]), std::sin(frequency * times[w]);
  return waves;
}

Series PeaksOf(const Vector& values, const Vector& times, double spacing) {
  Series even(std::lround((times[times.size() - 1] - times[0]) / spacing) + 1, NAN);
  for (Index w = 0; w < times.size(); ++w)
    even[std::lround((times[w] - times[0]) / spacing)] = values[w];
  return SpectralPeaks(std::move(even), spacing, 2, false);
}

// The frequency at which a wave explains the most. A steady swing hides its drive from the
// residual, so the peaks of the motion are tried too.
double BestLine(const Sketch& sketch, const Matrix& terms, const Vector& target,
                const Vector& residual) {
  const Vector times = sketch.Times();
  const Matrix basis = Orthonormalised(terms);
  const auto loss = [&](double frequency) {
    Matrix waves = Waves(times, frequency);
    RemoveSpan(basis, waves);
    const Vector products = TransposeTimes(waves, residual);
    return -products.dot(SolveDamped(Gram(waves), products, 1e-10).col(0));
  };
  const double bin = 2 * std::numbers::pi / (times.maxCoeff() - times.minCoeff());
  std::pair<double, double> best(0, 0);
  for (const Vector* values : {&target, &residual}) {
    for (const double peak : PeaksOf(*values, times, sketch.spacing())) {
      if (peak < 2 * bin) continue;
      const auto [offset, least] = boost::math::tools::brent_find_minima(
          [&](double x) { return loss(peak + x * bin); }, -0.6, 0.6, 10);
      best = std::min(best, {least, peak + offset * bin});
    }
  }
  return best.second;
}

// The mode of a body that was not recorded is a line too, but it dies away as the others do.
bool OutlastsTheFreeMotion(const Sketch& sketch, size_t i, size_t n, const Matrix& driven,
                           const Regression& fit) {
  const Vector times = sketch.Times(), target = sketch.Acceleration(i);
  const double seconds = times.maxCoeff() - times.minCoeff();
  const Matrix swells =
      driven.rightCols(2).array().colwise() * ((times.array() - times.mean()) / seconds);
  const Regression changing = Regress(Joined(driven, swells), target);
  const Vector wave = changing.coefficients.tail(4).head(2), change = changing.coefficients.tail(2);
  if (std::abs(change.dot(wave)) > policy::kDriveWander * wave.squaredNorm() &&
      IsBetter(changing, fit, 2))
    return false;
  // All friction together, as the viscous friction that takes as much energy.

  const Vector unforced =
      target - fit.residual - driven.rightCols(2).lazyProduct(fit.coefficients.tail(2));
  const double decay =
      -Regress(Joined(sketch.Linear(), sketch.Inputs()), unforced).coefficients[1 + n + i] / 2;
  return decay * seconds > policy::kLeastDrivenDecay;
}

// Zero if there is none. `unexplained` gets the most that the sketch leaves without one.
double DriveIn(const Sketch& sketch, size_t n, double& unexplained) {
  for (size_t i = 0; i < n && sketch.usable(); ++i) {
    // With the time, or a drifting zero would pass for a slow drive.
    const Matrix terms = Joined(Joined(sketch.Linear(), sketch.Inputs()),
                                Joined(sketch.Nonlinear(i, 3), sketch.Times()));
    const Vector target = sketch.Acceleration(i);
    const Regression free = Regress(terms, target);
    unexplained = std::max(unexplained, free.unexplained);
    if (free.unexplained < policy::kLeastDrive / 2) continue;
    const double frequency = BestLine(sketch, terms, target, free.residual);
    const Matrix driven = Joined(terms, Waves(sketch.Times(), frequency));
    const Regression fit = Regress(driven, target);
    const bool strong = Square(fit.coefficients.tail(2).norm() / policy::kLeastDrive) >
                        target.squaredNorm() / target.size();
    if (frequency > 0 && strong && fit.unexplained < policy::kSketchFits &&
        fit.loss < policy::kDriveLeaves * free.loss && IsBetter(fit, free, 3) &&
        OutlastsTheFreeMotion(sketch, i, n, driven, fit))
      return frequency;
  }
  return 0;
}

// In chaos the motion has most of its power far below its drive, which the usual windows then
// average away. A pendulum that tumbles wanders off as a random walk does, and seems slower still.
double DriveOf(const Recording& recording, size_t run) {
  const size_t n = recording.coordinates.size();
  double unexplained = 0;
  double frequency = DriveIn(Sketch(recording, run), n, unexplained);
  const Coordinate& first = recording.coordinates[0];
  const bool tumbles = (first.angle || first.unit.empty()) &&
                       Range(recording.trajectories[run].positions[0]) > 2 * std::numbers::pi;
  for (const double zoom : {4, 16, 64}) {
    if (frequency > 0 || n > 1 ||
        !(tumbles || (zoom == 4 && unexplained >= policy::kPlainDifference)))
      break;
    frequency = DriveIn(Sketch(recording, run, zoom), n, unexplained);
  }
  return frequency;
}

}  // namespace

void FindDrives(Recording& recording) {
  for (size_t run = 0;
       run < recording.trajectories.size() && recording.coordinates.size() <= kMostSketched;
       ++run) {
    recording.trajectories[run].drive = DriveOf(recording, run);
    if (recording.trajectories[run].drive > 0 && recording.trajectories.size() > 1)
      recording.runs_differ = Difference::kPlain;
  }
}

}  // namespace leastaction
