#include "core/mechanics/modes.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "tests/core/systems.h"

namespace leastaction {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// Of a motion that swings by one about `centre`, with a speed of up to one.
SmallOscillations Analyse(const Model& model, double centre = 0, const Series& covariance = {}) {
  std::vector<ByVariable<double>> states(2000);
  for (size_t k = 0; k < states.size(); ++k) {
    for (int i = 0; i < model.size(); ++i) {
      states[k][PositionOf(i)] = centre + std::cos(kTurn * k * (i + 1) / states.size());
      states[k][VelocityOf(i)] = std::sin(kTurn * k * (i + 1) / states.size());
    }
  }
  const Scale scale{.mean = centre, .position = 0.7, .lowest = centre - 1, .highest = centre + 1};
  return FindSmallOscillations({model, Rig::Freedom::kAll}, covariance, states,
                               std::vector(model.size(), scale));
}

TEST(Modes, ASpringHasItsRestFrequencyDampingAndTheirErrors) {
  // m = 2, k = 18 and c = 0.6, with only the stiffness uncertain, by 1 %.
  Model model = ModelOf({"x"}, "x_dot**2 - 9*(x - 5)**2", "0.3*x_dot**2");
  Series covariance(9);
  covariance[4] = Square(0.09);
  const SmallOscillations found = Analyse(model, 5.2, covariance);
  EXPECT_NEAR(found.rest.at(0).value, 5, 1e-9);
  const auto [frequency, ratio] = found.modes.at(0);
  EXPECT_NEAR(frequency.value, 3 / kTurn, 1e-9);
  EXPECT_NEAR(ratio.value, 0.05, 1e-9);
  EXPECT_NEAR(frequency.standard_error / frequency.value, 0.005, 1e-6);
  EXPECT_NEAR(ratio.standard_error / ratio.value, 0.005, 1e-6);
}

TEST(Modes, OverdampedAndSelfExcitedOnesHaveRatiosAboveOneAndBelowZero) {
  for (const double c : {8.0, -0.3}) {
    const Model model = ModelOf({"x"}, "x_dot**2/2 - 2*x**2", std::to_string(c) + "*x_dot**2");
    const Mode mode = Analyse(model).modes.at(0);
    EXPECT_NEAR(mode.frequency.value, 2 / kTurn, 1e-9);
    EXPECT_NEAR(mode.damping_ratio.value, c / 2, 1e-9);
  }
}

TEST(Modes, CoupledMassesHaveTheirNormalModesSlowestFirst) {
  const SmallOscillations found =
      Analyse(ModelOf({"x", "y"}, "(x_dot**2 + y_dot**2 - x**2 - y**2 - 4*(x - y)**2)/2"));
  ASSERT_EQ(found.modes.size(), 2);
  EXPECT_NEAR(found.modes[0].frequency.value, 1 / kTurn, 1e-9);
  EXPECT_NEAR(found.modes[1].frequency.value, 3 / kTurn, 1e-9);
  EXPECT_EQ(found.modes[1].damping_ratio.value, 0);
}

TEST(Modes, DryFrictionCountsAsTheViscousOneThatTakesAsMuchEnergy) {
  const SmallOscillations found = Analyse(ModelOf({"x"}, "x_dot**2/2 - x**2/2", "0.01*Abs(x_dot)"));
  // The textbook's c = 4 F / (π ω A).
  EXPECT_NEAR(found.modes.at(0).damping_ratio.value, 4 * 0.01 / std::numbers::pi / 2, 1e-6);
  EXPECT_TRUE(found.equivalent_damping);
}

TEST(Modes, AFreeCoordinateHasNoneAndAFallHasNoRest) {
  const SmallOscillations cart =
      Analyse(ModelOf({"x", "y"}, "x_dot**2/2 + y_dot**2/2 + 4*cos(x)", "0.1*y_dot**2"));
  EXPECT_EQ(cart.modes.size(), 1);
  EXPECT_TRUE(std::isnan(cart.rest.at(1).value));
  EXPECT_THAT(Analyse(ModelOf({"y"}, "y_dot**2/2 - 9.8*y")).rest, testing::IsEmpty());
}

}  // namespace
}  // namespace leastaction
