#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/expression/algebra.h"
#include "core/mechanics/equations.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

Model Arms() {
  return ModelOf({"a", "b"},
                 "a_dot**2/2 + b_dot**2/4 + a_dot*b_dot*cos(a - b)/2 + 9.8*cos(a) + 4.9*cos(b)");
}

Series Times(double step, int count) {
  Series times(count + 1);
  for (int i = 0; i <= count; ++i) times[i] = i * step;
  return times;
}

TEST(Mechanics, AccelerationsAreTheTextbooks) {
  EXPECT_LT(LawError(Arms(), DoublePendulum(), {2, -1, 0, 0}), 1e-14);
  const Model trap =
      ModelOf({"x", "y", "z"},
              "(x_dot**2 + y_dot**2 + z_dot**2)/2 + 2.5*x*y_dot + 0.3*(x**2 + y**2) - 0.6*z**2");
  EXPECT_LT(LawError(trap, PenningTrap(), {1, 0, 1, 0, 1, 0}), 1e-14);
}

TEST(Mechanics, AChaoticForecastKeepsItsEnergy) {
  const Forecast forecast = Predict(Arms(), {{2.5, 1}, {0, 0}}, Times(0.5, 120));
  ASSERT_EQ(forecast.times.size(), 121);
  const Expr derived = ConservedQuantities(Arms())[0].value;
  for (size_t i = 0; i < forecast.times.size(); ++i) {
    const double a = forecast.positions[0][i], b = forecast.positions[1][i];
    const double u = forecast.velocities[0][i], v = forecast.velocities[1][i];
    const double energy =
        u * u / 2 + v * v / 4 + u * v * std::cos(a - b) / 2 - 9.8 * std::cos(a) - 4.9 * std::cos(b);
    EXPECT_NEAR(energy, -9.8 * std::cos(2.5) - 4.9 * std::cos(1), 1e-6);
    EXPECT_NEAR(Evaluate(derived,
                         [&](Variable x) {
                           return (x.quantity == Quantity::kPosition
                                       ? forecast.positions
                                       : forecast.velocities)[x.coordinate][i];
                         }),
                energy, 1e-12);
  }
}

TEST(Mechanics, ForecastsAtAnyScale) {
  for (const double unit : {1e-9, 1e6}) {
    const Model model = ModelOf(
        {"x"}, "x_dot**2/2 - " + std::to_string(1 / (2 * unit * unit) * 1e12) + "e-12*x**2");
    const Forecast forecast = Predict(model, {{unit}, {0}}, Times(unit, 20));
    EXPECT_NEAR(forecast.positions[0].back() / unit, std::cos(20), 1e-7);
  }
}

// Each half swing loses twice the friction force over the stiffness, until the spring cannot win.
TEST(Mechanics, DryFrictionBringsASpringToRest) {
  const Forecast forecast = Predict(ModelOf({"x"}, "x_dot**2/2 - x**2/2", "0.1*Abs(x_dot)"),
                                    {{1.05}, {0}}, Times(std::numbers::pi, 100));
  ASSERT_EQ(forecast.times.size(), 101);
  EXPECT_NEAR(forecast.positions[0][2], 0.65, 1e-3);
  EXPECT_NEAR(forecast.positions[0][100], -0.05, 1e-3);
  EXPECT_NEAR(forecast.positions[0][100], forecast.positions[0][10], 1e-9);
}

TEST(Mechanics, AForceSeriesMovesAMassFromRest) {
  Model model = ModelOf({"x", "y"}, "x_dot**2 + y_dot**2");
  model.coordinates[0].force = "push";
  const Forecast forecast = Predict(model, {{0, 0}, {0, 0}}, {0, 2, 3}, {{0, 2}, {{0, 6}, {}}});
  EXPECT_THAT(forecast.positions[0],
              ElementsAre(0, testing::DoubleNear(2, 1e-9), testing::DoubleNear(6.5, 1e-9)));
}

TEST(Mechanics, AChainThatStartsAtRestCanBeForecast) {
  const Model chain =
      ModelOf({"a", "b", "c"}, "(a_dot**2 + b_dot**2 + c_dot**2)/2 - (a - b)**2/2 - (b - c)**2/2");
  const Forecast forecast = Predict(chain, {{1, 0, 0}, {0, 0, 0}}, {0, 5});
  ASSERT_EQ(forecast.times.size(), 2);
  EXPECT_NEAR(forecast.positions[1][1], (1 - std::cos(5 * std::sqrt(3))) / 3, 1e-8);
}

TEST(Mechanics, AForecastThatRunsAwayEndsWithAReason) {
  const Forecast forecast =
      Predict(ModelOf({"x"}, "x_dot**2/2 + x**4"), {{1}, {0}}, Times(0.1, 50));
  EXPECT_LT(forecast.times.size(), 12);
  EXPECT_THAT(forecast.ended_early, HasSubstr("runs away"));
  EXPECT_THAT(ErrorOf([] { Predict(Arms(), {{1}, {0}}, {0, 1}); }), HasSubstr("2 position(s)"));
}

TEST(Mechanics, WritesEquationsAndMomenta) {
  const Model orbit = ModelOf({"r", "p"}, "r_dot**2/2 + r**2*p_dot**2/2 + 1/r", "Abs(r_dot)**3");
  const std::vector<Conserved> conserved = ConservedQuantities(orbit);
  ASSERT_EQ(conserved.size(), 2);
  EXPECT_EQ(conserved[1].name, "momentum of p");
  EXPECT_EQ(conserved[1].value, Pow(Position(0), 2) * Velocity(1));
  EXPECT_EQ(PrintEquations(orbit, {})[1], "r**2*p_ddot = -2*r*r_dot*p_dot");
  EXPECT_EQ(
      ConservedQuantities(ModelOf({"a", "b"}, "a_dot**2 + b_dot**2 - (a - b)**2")).back().name,
      "total momentum");
}

}  // namespace
}  // namespace leastaction
