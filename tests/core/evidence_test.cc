#include "core/select/evidence.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "core/base/random.h"
#include "core/estimate/shooting/energy_balance.h"
#include "core/search/friction.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// Forty samples for each period of one second.
Motion MotionOf(double seconds, const std::function<double(double)>& position,
                double noise = 0.002) {
  Random random(1);
  Trajectory run{.name = "run", .positions = {{}}};
  for (int row = 0; row < 40 * seconds; ++row) {
    run.times.push_back(row / 40.0);
    run.positions[0].push_back(position(run.times.back()) + noise * random.Normal());
  }
  return PrepareMotion({{{"x"}}, {run}});
}

ShootingFit FitSpring(const Motion& motion, bool friction = false) {
  Model model = ModelOf({"x"}, "x_dot**2/2 - 19.7*x**2");
  model.terms[0].fixed = true;
  if (friction) model.terms.push_back(FrictionTerm(Pow(Velocity(0), 2)));
  return FitByShooting(motion, model, CutSegments(motion), {});
}

double EnvelopeError(const Motion& motion, const ShootingFit& fit) {
  const CompiledRig rig(motion, {fit.model, Rig::Freedom::kAll});
  const NormalEquations normal(rig, rig.rig().values(), fit, {});
  return BalanceEnergy(rig, rig.rig().values(), normal, normal.Reduce(fit.segments, 0),
                       fit.misfit.redundancy)
      .envelope_error;
}

// It loses 0.5 % a period, under a third harmonic of 3 % and a phase that wanders by a radian.
double ImperfectRingDown(double t) {
  const double phase = kTurn * t + std::sin(t / 15);
  return std::exp(-0.005 * t) * (std::cos(phase) + 0.03 * std::sin(3 * phase));
}

TEST(EnergyBalance, SizesFrictionThatHidesInEachSegment) {
  const Motion motion = MotionOf(100, ImperfectRingDown);
  const ShootingFit fit = FitSpring(motion, true);
  // R = c v² on a unit mass makes the amplitude fall as exp(−c t).
  EXPECT_NEAR(FindTerm(fit.model, "x_dot**2", TermKind::kDissipation).coefficient, 0.005, 2e-4);
  EXPECT_LT(EnvelopeError(motion, fit), 0.01);
}

TEST(EnergyBalance, MeasuresHowFarTheAmplitudeStraysFromTheModels) {
  const Motion motion = MotionOf(100, ImperfectRingDown);
  // The deviation of exp(−u/2) on [0, 1] is 0.143 of its RMS.
  EXPECT_NEAR(EnvelopeError(motion, FitSpring(motion)), 0.143, 0.015);
}

TEST(EnergyBalance, IsBlindToNoiseAndToAWanderingPhase) {
  const Motion motion = MotionOf(
      100, [](double t) { return std::cos(kTurn * t + std::sin(t / 15)); }, 0.05);
  EXPECT_LT(EnvelopeError(motion, FitSpring(motion)), 0.01);
}

TEST(Evidence, FindsTheStretchThatAHandMoved) {
  const Motion motion = MotionOf(30, [](double t) {
    return t < 3 ? 0.5 - 0.5 * std::cos(kTurn * t / 6) : std::cos(kTurn * t);
  });
  const std::vector<Stretch> stretches = FindUnfollowed(motion, FitSpring(motion));
  ASSERT_EQ(stretches.size(), 1);
  EXPECT_NEAR(stretches[0].to, 3, 0.6);
  EXPECT_FALSE(stretches[0].at_end);
  const Motion free = MotionOf(30, ImperfectRingDown);
  EXPECT_THAT(FindUnfollowed(free, FitSpring(free)), testing::IsEmpty());
}

TEST(Evidence, TellsATransientFromBeatsAndFromADecay) {
  const auto course = [](const std::function<double(double)>& size) {
    return DescribeAmplitude(MotionOf(60, [&](double t) { return size(t) * std::cos(kTurn * t); }),
                             0);
  };
  EXPECT_EQ(course([](double t) { return 1 - std::exp(-t / 6); }), Amplitude::kSettles);
  EXPECT_EQ(course([](double t) { return std::cos(t / 9); }), Amplitude::kSwells);
  EXPECT_EQ(course([](double t) { return std::exp(-t / 200); }), Amplitude::kOther);
  EXPECT_EQ(course([](double t) { return std::exp(-t / 8); }), Amplitude::kOther);
}

TEST(HeldOut, BlocksAreSpreadThroughTheMotionAndNotItsDeadTail) {
  const Motion motion =
      MotionOf(200, [](double t) { return std::exp(-t / 10) * std::cos(kTurn * t); });
  const std::vector<Block> blocks = HeldOutBlocks(motion);
  ASSERT_GE(blocks.size(), 4);
  const Series& times = motion.pieces[0].times;
  EXPECT_LT(times[blocks.front().begin], 5);
  // By then the swing is at 2 %.
  EXPECT_LT(times[blocks.back().end], 39);
}

TEST(Smoothing, TakesNoTimeScaleFromAnEncodersSteps) {
  Trajectory run{.positions = {{}}};
  for (int row = 0; row < 12000; ++row) {
    run.times.push_back(row / 400.0);
    run.positions[0].push_back(std::round(8 * std::cos(kTurn * run.times.back())));
  }
  EXPECT_NEAR(PrepareMotion({{{"x"}}, {run}}).period(), 1, 0.1);
}

}  // namespace
}  // namespace leastaction
