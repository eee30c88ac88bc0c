#include "core/estimate/shooting.h"

#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cmath>
#include <numeric>

#include "core/estimate/lengthen.h"
#include "core/estimate/sensitivity.h"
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
std::vector<Series> Differences(const FreeModel& model, const Segment& segment) {
  constexpr double kNudge = 1e-6;
  const size_t states = segment.start.size();
  std::vector<Series> columns;
  for (size_t k = 0; k < states + model.initial_parameters().size(); ++k) {
    const auto run = [&](double nudge) {
      Segment moved = segment;
      Series parameters = model.initial_parameters();
      (k < states ? moved.start[k] : parameters[k - states]) += nudge;
      Track track = Simulate(model, parameters, {moved}, {})[0];
      for (size_t i = 0; i < states; ++i) track.residuals.push_back(track.stages->AtEnd(i));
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
  const FreeModel free(motion, Scaled(model), true);
  Segment segment = MakeSegment(motion, 0, 10, 70, 70);
  segment.tied = true;
  const std::vector<Series> columns = Differences(free, segment);
  const Series weights(60 * static_cast<size_t>(motion.size()), 2);
  const auto dot = [&](const Series& a, const Series& b) {
    return 4 * std::inner_product(a.begin(), a.begin() + std::ssize(weights), b.begin(), 0.0);
  };
  const auto near = [](double x) { return testing::DoubleNear(x, 1e-5 * (1 + std::abs(x))); };
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    const Track track = Simulate(free, free.initial_parameters(), {segment}, {})[0];
    const Sensitivity found =
        Differentiate(free, free.initial_parameters(), segment, track, weights, {});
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

class ChaoticShooting : public testing::Test {
 protected:
  static Motion Noisy(uint64_t seed) {
    return PrepareMotion(Record(DoublePendulum(), {{2, 1, 0, 0}, {1.2, -2, 0, 0}, {0.8, 2.5, 0, 0}},
                                {.step = 0.01, .noise = 0.1, .seed = seed}));
  }
  static Shot Fit(const Motion& motion) {
    return Shoot(motion, Scaled(ModelOf({"a", "b"}, kDoublePendulum)),
                 CutSegments(motion, Samples::kAll, SegmentSeconds(motion)), {});
  }
};

TEST_F(ChaoticShooting, TheTrueLawLeavesOnlyNoiseInEverySegment) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const Motion motion = Noisy(seed);
    const Shot shot = Fit(motion);
    for (const Track& track : shot.tracks)
      EXPECT_LT(Rms(track.residuals), 1.5 * motion.scales[0].noise) << seed;
  }
}

TEST_F(ChaoticShooting, ChainsAreUnbrokenMotionsAndNarrowTheErrors) {
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    SCOPED_TRACE(seed);
    const Motion motion = Noisy(seed);
    Shot apart = Fit(motion);
    Shot tied = apart;
    Lengthen(motion, tied, {27 * motion.period(), 5}, {});
    EXPECT_LT(3 * CountChains(tied.segments), tied.segments.size());
    for (size_t s = 0; s < tied.segments.size(); ++s) {
      for (size_t i = 0; i < 2 && tied.segments[s].tied; ++i)
        ASSERT_NEAR(tied.tracks[s].stages->AtEnd(i), tied.segments[s + 1].start[i],
                    0.1 * motion.scales[i].noise);
    }
    EstimateErrors(motion, apart, {});
    EstimateErrors(motion, tied, {});
    const Term gravity = FindTerm(tied.model, "cos(a)");
    EXPECT_NEAR(gravity.coefficient, 9.8, 3 * gravity.standard_error);
    EXPECT_LT(gravity.standard_error, 0.5 * FindTerm(apart.model, "cos(a)").standard_error);
  }
}

}  // namespace
}  // namespace leastaction
