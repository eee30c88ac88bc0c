#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/discover.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::HasSubstr;

constexpr Sampling kMinute{.seconds = 60, .noise = 0.002};

System Spring(const std::function<double(double t, double x, double v)>& more) {
  return {{"x"},
          [=](double t, const Series& s) { return Series{-16 * s[0] + more(t, s[0], s[1])}; }};
}

TEST(Honesty, SelfExcitationIsFound) {
  const System van_der_pol =
      Spring([](double, double x, double v) { return 0.8 * (1 - x * x) * v; });
  const Result result = Discover(Record(van_der_pol, {{0.2, 0}}, kMinute));
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_LT(LawError(*result.model, van_der_pol, {1, 3}), 0.005);
  EXPECT_NEAR(result.oscillations.modes.at(0).damping_ratio.value, -0.1, 0.002);
}

TEST(Honesty, APumpedSwingIsNoConservativeLaw) {
  const System pumped = Spring([](double t, double x, double v) {
    return -1.6 * std::sin(8 * t) * x - 0.1 * v - 4 * x * x * x;
  });
  EXPECT_NE(Discover(Record(pumped, {{0.05, 0}}, kMinute)).judgement.verdict, Verdict::kLawFound);
}

TEST(Honesty, OneOfTwoWeaklyCoupledSwingsHasNoLawAndIsToldWhy) {
  const System pair{
      {"x", "y"}, [](double, const Series& s) {
        return Series{-16 * s[0] + 0.5 * (s[1] - s[0]), -16 * s[1] + 0.5 * (s[0] - s[1])};
      }};
  Trajectory run = Simulate(pair, {1, 0, 0, 0}, kMinute);
  const Result result =
      Discover({{{"x"}}, {{.times = run.times, .positions = {run.positions[0]}}}});
  EXPECT_EQ(result.judgement.verdict, Verdict::kNoLaw);
  EXPECT_THAT(result.judgement.reason, HasSubstr("coupled body"));
  EXPECT_THAT(result.oscillations.modes, testing::IsEmpty());
}

TEST(Honesty, ARingDownThatIsRecordedToRestHasItsLaw) {
  const Result result = Discover(
      Record(Spring([](double, double, double v) { return -0.8 * v; }), {{1, 0}}, kMinute));
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_NEAR(result.oscillations.modes.at(0).damping_ratio.value, 0.1, 0.001);
}

TEST(Honesty, ABentSensorIsNotTakenForANonlinearSpring) {
  Recording recording =
      Record(Spring([](double, double, double v) { return -0.04 * v; }), {{1, 0}}, kMinute);
  for (double& x : recording.trajectories[0].positions[0]) x += 0.02 * x * x;
  const Result result = Discover(recording);
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_EQ(result.model->terms.size(), 3);
  EXPECT_EQ(result.model->sensors.size(), 1);
  EXPECT_NEAR(result.oscillations.modes.at(0).frequency.value, 2 / std::numbers::pi, 1e-4);
}

TEST(Honesty, AReversedForceLeavesTheMassPositive) {
  const auto push = [](double t) { return 3 * std::sin(1.3 * t) + 2 * std::cos(5.1 * t); };
  Recording recording = Record(
      Spring([&](double t, double, double v) { return push(t) / 2 - 0.2 * v; }), {{1, 0}}, kMinute);
  recording.coordinates[0].force = "u";
  for (const double t : recording.trajectories[0].times)
    recording.trajectories[0].forces[0].push_back(-push(t));
  const Result result = Discover(recording);
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_NEAR(FindTerm(*result.model, "x_dot**2").coefficient, 1, 0.005);
  EXPECT_THAT(result.model->forces, testing::ElementsAre(-Force(0)));
}

TEST(Honesty, RoundingASeedOrAFewRowsLessLeaveTheTermsAsTheyAre) {
  const System duffing =
      Spring([](double, double x, double v) { return -60 * x * x * x - 0.1 * v; });
  for (uint64_t change = 0; change < 6; ++change) {
    Recording recording = Record(duffing, {{0.25, 0}}, {60 - 0.14 * change, 0.02, 0.0005, change});
    const double digit = std::pow(10.0, -3.0 - change);
    for (double& x : recording.trajectories[0].positions[0]) x = digit * std::round(x / digit);
    const Model model = *Discover(recording, {.seed = change}).model;
    EXPECT_EQ(model.terms.size(), 4) << model.Text(TermKind::kLagrangian);
    EXPECT_NEAR(FindTerm(model, "x**4").coefficient, -15, 0.1);
  }
}

}  // namespace
}  // namespace leastaction
