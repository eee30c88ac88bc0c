// Reproduces the results of Hills, Grütter and Hudson on our own simulations.
#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/paper/nelder_mead.h"
#include "core/paper/score.h"
#include "core/search/polynomial/basis.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

constexpr Sampling kAsInThePaper{.seconds = 20, .step = 0.05, .velocities = true};

Result Fit(const System& system, const std::vector<Series>& starts, bool as_published,
           const Sampling& sampling = kAsInThePaper) {
  return Discover(Record(system, starts, sampling),
                  {.search = Search::kPolynomial, .as_published = as_published});
}

TEST(Polynomials, BasesHaveThePapersSizes) {
  EXPECT_EQ(PolynomialBasis(1, 3, 4, false).size(), 8);
  EXPECT_EQ(PolynomialBasis(1, 2, 4, false).size(), 5);
  EXPECT_EQ(PolynomialBasis(1, 4, 4, false).size(), 10);
  EXPECT_EQ(PolynomialBasis(2, 2, 2, false).size() - PolynomialBasis(2, 2, 2, true).size(), 1);
  EXPECT_TRUE(std::ranges::is_sorted(Ladder(2, true, 90), {},
                                     [](const Rung& rung) { return rung.basis.size(); }));
}

TEST(Polynomials, NelderMeadFindsRosenbrocksMinimumAndKeepsToItsBounds) {
  const auto valley = [](std::span<const double> x) {
    return 100 * Square(x[1] - x[0] * x[0]) + Square(0.5 - x[0]);
  };
  EXPECT_THAT(NelderMead(valley, {-0.9, 0.9}).point,
              testing::Pointwise(testing::DoubleNear(1e-8), Series{0.5, 0.25}));
  EXPECT_NEAR(NelderMead([](std::span<const double> x) { return Square(x[0] - 3) + Square(x[1]); },
                         {0, 0.5})
                  .point[0],
              1, 1e-4);
}

// For L = v²/2 + k x, D is the acceleration and F is k.
TEST(Polynomials, TheScoreIsThePapersFormula) {
  const std::vector<PathPair> paths{{{{{0, 0}, {0, 0}, {1, 3}}}, {{{0, 0.1}, {0.1, 0.1}, {0, 0}}}}};
  const auto u = [](double x) { return Square(std::log(x)) + 1; };
  const double expected = u(1 + 9 + 8) * u(8) * 2 / 8;
  EXPECT_NEAR(QuadraticScore(paths, {Pow(Velocity(0), 2), Position(0)}, 1)(Series{0.5, 2}),
              expected, 1e-8);
  Tape tape;
  EXPECT_NEAR(
      EulerLagrangeSides(tape, tape.Insert(0.5 * Pow(Velocity(0), 2) + 2.0 * Position(0)), 1)
          .Score(paths),
      expected, 1e-8);
}

// Run as published, and with the default start.
class Paper : public testing::TestWithParam<bool> {};
INSTANTIATE_TEST_SUITE_P(, Paper, testing::Bool(),
                         [](const auto& run) { return run.param ? "AsPublished" : "Default"; });

TEST_P(Paper, DuffingIsRightToSixPlacesAndHoldsFromUnseenStarts) {
  const Result result = Fit(Duffing(), {{1, 0}}, GetParam());
  EXPECT_LT(result.validation.relative_error, 1e-4);
  EXPECT_EQ(FindTerm(*result.model, "x_dot**2").coefficient, 0.5);
  EXPECT_NEAR(FindTerm(*result.model, "x**2").coefficient, -0.75, 1e-6);
  EXPECT_NEAR(FindTerm(*result.model, "x**4").coefficient, 0.35, 1e-6);
  for (const double x : {0.2, 0.6, 0.9})
    EXPECT_LT(ForecastError(*result.model, Duffing(), {x, 0.1}, 20), 1e-4);
}

TEST_P(Paper, ThePendulumForecastsItsValidationPart) {
  EXPECT_LT(Fit(Pendulum(), {{2, 0}}, GetParam()).validation.relative_error, 0.01);
}

TEST_P(Paper, TheDoublePendulumForecastsItsValidationPart) {
  // From cold starts, the larger models that a wide swing needs take minutes.
  const double swing = GetParam() ? 0.08 : 0.4;
  EXPECT_LT(
      Fit(DoublePendulum(), {{swing, -swing / 3, 0, 0}}, GetParam()).validation.relative_error,
      0.03);
}

// Near its barrier, a polynomial without the quartic follows a part of one run.
TEST_P(Paper, AShortWideDuffingRunGivesTheQuartic) {
  const System system{
      {"x"}, [](double, const Series& s) { return Series{-1.8 * s[0] + 1.2 * std::pow(s[0], 3)}; }};
  const Result result =
      Fit(system, {{1, 0}}, GetParam(), {.seconds = 10, .step = 0.1, .velocities = true});
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_LT(ForecastError(*result.model, system, {0.7, 0}, 10), 1e-3);
}

TEST_P(Paper, CoupledMassesHoldFromUnseenStarts) {
  const Result result = Fit(CoupledMasses(), {{2, 0, 0, 1}}, GetParam());
  EXPECT_LT(result.validation.relative_error, 1e-4);
  EXPECT_LT(ForecastError(*result.model, CoupledMasses(), {-1, 3, 2, 0}, 20), 1e-3);
}

TEST_P(Paper, CoupledMassesSurviveNoise) {
  const Result result = Fit(CoupledMasses(), {{2, 0, 0, 2}}, GetParam(),
                            {.seconds = 40, .step = 0.05, .noise = 0.1, .velocities = true});
  EXPECT_LT(LawError(*result.model, CoupledMasses(), {-1, 2, 1, 0}), 0.03);
  EXPECT_THAT(result.validation.errors, testing::Each(testing::Lt(0.15)));
}

TEST_P(Paper, TheTrapHoldsFromUnseenStarts) {
  const Result result = Fit(PenningTrap(), {{1, 0, 0.5, 0, 1, 0.3}}, GetParam());
  EXPECT_LT(result.validation.relative_error, 1e-4);
  EXPECT_LT(ForecastError(*result.model, PenningTrap(), {0, 2, -1, 1, 0, 0}, 20), 1e-3);
}

TEST_P(Paper, SeveralAmplitudesGeneraliseBetterThanOne) {
  const Model one = *Fit(Pendulum(), {{2, 0}}, GetParam()).model;
  const Model several = *Fit(Pendulum(), {{2, 0}, {1.4, 0}, {0.7, 0}}, GetParam()).model;
  for (const double amplitude : {0.4, 1.0, 1.7}) {
    EXPECT_LT(ForecastError(several, Pendulum(), {amplitude, 0}, 10),
              ForecastError(one, Pendulum(), {amplitude, 0}, 10))
        << amplitude;
  }
}

TEST_P(Paper, APolynomialForAWideSwingIsOnlyApproximate) {
  EXPECT_EQ(Fit(Pendulum(), {{0.9 * std::numbers::pi, 0}}, GetParam()).judgement.verdict,
            Verdict::kApproximate);
}

}  // namespace
}  // namespace leastaction
