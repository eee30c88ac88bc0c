#include "core/reading/sketch.h"

#include <gmock/gmock.h>

#include <cmath>

#include "core/base/random.h"
#include "core/reading/ring.h"
#include "core/reading/spectrum.h"

namespace leastaction {
namespace {

template <typename Function>
Series Sampled(Function value) {
  Series values;
  for (int row = 0; row < 3000; ++row) values.push_back(value(0.01 * row));
  return values;
}

const Series& Times() {
  static const Series times = Sampled([](double t) { return t; });
  return times;
}

TEST(Spectrum, ASwingIsFoundUnderADriftAndCoarseSteps) {
  const Series x = Sampled([](double t) { return std::round(3 * std::sin(5 * t) + 0.4 * t); });
  EXPECT_NEAR(SwingFrequency({Times(), x}), 5, 0.05);
}

TEST(Spectrum, OnlyMotionIsCoherent) {
  Random random(1);
  double walk = 0;
  const auto coherence = [](const Series& x) { return Coherence({Times(), x}); };
  EXPECT_GT(
      coherence(Sampled([&](double t) { return std::sin(5 * t) + random.Uniform(-0.3, 0.3); })),
      0.9);
  EXPECT_LT(coherence(Sampled([&](double t) { return t + random.Uniform(-1, 1); })), 0.25);
  EXPECT_LT(coherence(Sampled([&](double) { return walk += random.Uniform(-1, 1); })), 0.25);
}

// x'' = −(25 + 0.1²) x − 0.2 x'
TEST(Sketch, GivesTheStiffnessAndDampingOfARingDown) {
  const Series x = Sampled([](double t) { return 2 + std::exp(-0.1 * t) * std::cos(5 * t); });
  const Sketch sketch({{{Times(), x}}}, 1);
  ASSERT_TRUE(sketch.usable());
  const Regression fit = Regress(sketch.Linear(), sketch.Acceleration(0));
  EXPECT_LT(fit.unexplained, 1e-3);
  EXPECT_NEAR(fit.coefficients[1], -25.01, 0.25);
  EXPECT_NEAR(fit.coefficients[2], -0.2, 0.005);
}

TEST(Ring, ASlantedArcGivesItsAngleBack) {
  const Series angles = Sampled([](double t) { return 1.3 * std::cos(3 * t); });
  Series xs, ys;
  for (const double angle : angles) {
    xs.push_back(50 + 80 * std::sin(angle));
    ys.push_back(20 + 100 * std::cos(angle));
  }
  const std::optional<Ring> ring = FitRing(xs, ys, true);
  ASSERT_TRUE(ring);
  for (size_t row = 0; row < angles.size(); row += 97)
    EXPECT_NEAR(ring->AngleOf(xs[row], ys[row], 1), angles[row], 1e-4);
}

TEST(Ring, AnOrbitIsNone) {
  const Series xs = Sampled([](double t) { return 0.7 * std::sin(3 * t); });
  EXPECT_FALSE(FitRing(xs, Sampled([](double t) { return std::cos(3 * t); }), true));
}

}  // namespace
}  // namespace leastaction
