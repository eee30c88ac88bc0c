#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cmath>
#include <numeric>

#include "core/estimate/shooting/chains.h"
#include "core/estimate/shooting/covariance.h"
#include "core/estimate/shooting/multiple_shooting.h"
#include "core/estimate/shooting/runge_kutta.h"
#include "core/estimate/shooting/sensitivity.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

constexpr const char* kDoublePendulum =
    "a_dot**2/2 + b_dot**2/4 + a_dot*b_dot*cos(a - b)/2 + 9.8*cos(a) + 4.9*cos(b)";

Model Scaled(Model model) {
  for (Term& term : model.terms)
    term.fixed = term.kind == TermKind::kLagrangian && term.shape == Pow(Velocity(0), 2);
  return model;
}

// Each unknown's effect on the residuals and then on the end state, by central differences.
std::vector<Series> Differences(const CompiledRig& model, const Segment& segment) {
  constexpr double kNudge = 1e-6;
  const size_t states = segment.start.size();
  std::vector<Series> columns;
  for (size_t k = 0; k < states + model.rig().values().size(); ++k) {
    const auto run = [&](double nudge) {
      Segment moved = segment;
      Series parameters = model.rig().values();
      (k < states ? moved.start[k] : parameters[k - states]) += nudge;
      Track track = Simulate(model, parameters, {moved}, {})[0];
      for (size_t i = 0; i < states; ++i) track.residuals.push_back(track.path->AtEnd(i));
      return track.residuals;
    };
    Series column = run(kNudge);
    const Series below = run(-kNudge);
    for (size_t i = 0; i < column.size(); ++i) column[i] = (column[i] - below[i]) / (2 * kNudge);
    columns.push_back(column);
  }
  return columns;
}

void ExpectExactSensitivity(const Motion& motion, const Model& model) {
  const CompiledRig free(motion, {Scaled(model), Rig::Freedom::kAll});
  Segment segment = MakeSegment(motion, 0, 10, 70, 70);
  const std::vector<Series> columns = Differences(free, segment);
  const Series weights(60 * static_cast<size_t>(motion.size()), 2);
  const auto dot = [&](const Series& a, const Series& b) {
    return 4 * std::inner_product(a.begin(), a.begin() + std::ssize(weights), b.begin(), 0.0);
  };
  const auto near = [](double x) { return testing::DoubleNear(x, 1e-5 * (1 + std::abs(x))); };
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Track track = Simulate(free, free.rig().values(), {segment}, {})[0];
    const Sensitivity found = Differentiate(free, free.rig().values(), segment, track, weights, {});
    for (size_t k = 0; k < columns.size(); ++k) {
      EXPECT_THAT(found.gradient[k], near(dot(columns[k], track.residuals)));
      for (size_t l = 0; l < columns.size(); ++l)
        EXPECT_THAT(found.At(k, l), near(dot(columns[k], columns[l])));
      for (size_t i = 0; i < segment.start.size(); ++i)
        EXPECT_THAT(found.ends[i * found.stride + k], near(columns[k][weights.size() + i]));
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Sensitivity, AgreesWithFiniteDifferencesOfTheIntegrator) {
  ExpectExactSensitivity(
      PrepareMotion(Record(DoublePendulum(), {{1, 0.5, 0, 0}})),
      ModelOf({"a", "b"}, kDoublePendulum, "0.3*Abs(a_dot - b_dot) + 0.1*Abs(a_dot)**3"));
  const System four{{"a", "b", "c", "d"}, [](double, const Series& s) {
                      return Series{-s[0], -2 * s[1], -3 * s[2], -4 * s[3]};
                    }};
  ExpectExactSensitivity(PrepareMotion(Record(four, {{1, 1, 1, 1, 0, 1, 0, 1}}, {.step = 0.1})),
                         ModelOf(four.names,
                                 "a_dot**2/2 + b_dot**2/2 + c_dot**2 + d_dot**2 + "
                                 "0.1*a_dot*d_dot*cos(b) - (a - c)**2 - d**2"));
}

Model WithErrors(const Motion& motion, const ShootingFit& fit) {
  const CompiledRig rig(motion, {fit.model, Rig::Freedom::kAll});
  const Series values = rig.rig().values();
  const NormalEquations normal(rig, values, fit, {});
  const EnergyBalance balance =
      BalanceEnergy(rig, values, normal, normal.Reduce(Tied(fit.segments, 1), 0), 1);
  const Vector errors =
      Covariance(normal, balance, rig.rig().IdsIn(rig.rig())).diagonal().cwiseSqrt();
  return rig.rig().With(values, {errors.begin(), errors.end()});
}

TEST(Sensitivity, PassesThroughSensorsOfPositionsRatesAndAccelerations) {
  Model model = ModelOf({"a", "b"}, kDoublePendulum);
  for (const Expr& shape :
       {Pow(Position(0), 2), Velocity(1) * Cos(Position(0)), Acceleration(0), Time()})
    model.terms.push_back(
        {.kind = TermKind::kSensor, .shape = shape, .coefficient = 0.1, .column = 1});
  ExpectExactSensitivity(PrepareMotion(Record(DoublePendulum(), {{1, 0.5, 0, 0}})), model);
}

TEST(Interpolation, GivesAQuinticAndItsTwoDerivativesExactly) {
  // q = t⁵ − t² on a step from 1 to 3.
  const std::array<double, 6> ends{0, 3, 18, 234, 399, 538};
  const double t = 1.7;
  const std::array<double, 3> expected{std::pow(t, 5) - t * t, 5 * std::pow(t, 4) - 2 * t,
                                       20 * std::pow(t, 3) - 2};
  for (int order = 0; order < 3; ++order) {
    const std::array<double, 6> w = runge_kutta::Interpolate(0.35, 2, order);
    EXPECT_NEAR(std::inner_product(w.begin(), w.end(), ends.begin(), 0.0), expected[order], 1e-10);
  }
}

class ChaoticShooting : public testing::Test {
 protected:
  static Motion Noisy(uint64_t seed) {
    return PrepareMotion(Record(DoublePendulum(), {{2, 1, 0, 0}, {1.2, -2, 0, 0}, {0.8, 2.5, 0, 0}},
                                {.step = 0.01, .noise = 0.1, .seed = seed}));
  }
  static ShootingFit Fit(const Motion& motion) {
    return FitByShooting(motion, Scaled(ModelOf({"a", "b"}, kDoublePendulum)), CutSegments(motion),
                         {});
  }
};

TEST_F(ChaoticShooting, TheTrueLawLeavesOnlyNoiseInEverySegment) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const Motion motion = Noisy(seed);
    const ShootingFit shot = Fit(motion);
    for (const Track& track : shot.tracks)
      EXPECT_LT(Rms(track.residuals), 1.5 * motion.scales[0].noise) << seed;
  }
}

TEST_F(ChaoticShooting, ChainsAreUnbrokenMotionsAndNarrowTheErrors) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    const Motion motion = Noisy(seed);
    const ShootingFit apart = Fit(motion);
    const ShootingFit tied = FitChains(motion, apart, {});
    ASSERT_TRUE(tied.misfit.valid());
    EXPECT_LT(3 * CountChains(tied.segments), tied.segments.size());
    for (size_t s = 0; s < tied.segments.size(); ++s) {
      for (size_t i = 0; i < 2 && tied.segments[s].tied; ++i)
        ASSERT_NEAR(tied.tracks[s].path->AtEnd(i), tied.segments[s + 1].start[i],
                    0.1 * motion.scales[i].noise);
    }
    const Term gravity = FindTerm(WithErrors(motion, tied), "cos(a)");
    EXPECT_NEAR(gravity.coefficient, 9.8, 3 * gravity.standard_error);
    EXPECT_LT(gravity.standard_error,
              0.5 * FindTerm(WithErrors(motion, apart), "cos(a)").standard_error);
  }
}

}  // namespace
}  // namespace leastaction
