#include "core/discover.h"

#include <gmock/gmock.h>

#include <cmath>

#include "core/base/random.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::Contains;
using testing::HasSubstr;

constexpr Sampling kNoisy{.noise = 0.005};

Model Law(const Recording& recording, const Options& options = {}) {
  const Result result = Discover(recording, options);
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound) << result.judgement.reason;
  return result.model.value();
}

Recording OfSeries(const Series& values) {
  Trajectory run{.positions = {values}};
  for (size_t i = 0; i < values.size(); ++i) run.times.push_back(0.01 * i);
  return {{{"x"}}, {run}};
}

TEST(Discover, FindsTheFiveTermsOfAChaoticDoublePendulumWithoutEvolving) {
  const Result result = Discover(
      Record(DoublePendulum(), {{2, 1, 0, 0}, {1, -2, 0, 0}}, {.step = 0.01, .noise = 0.05}));
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_EQ(result.search, Search::kSparse);
  EXPECT_EQ(result.model->terms.size(), 5);
  EXPECT_LT(LawError(*result.model, DoublePendulum(), {1.5, 1.5, 0, 0}), 0.01);
  ASSERT_GE(result.front.size(), 2);
  EXPECT_TRUE(std::ranges::is_sorted(result.front, {}, &Candidate::size));
  EXPECT_GT(result.forecast.horizon, 0.5);
}

TEST(Discover, TheDataChoosesTheKindOfFriction) {
  const std::array<std::tuple<System, const char*, double>, 3> cases{
      {{Pendulum(0.08, 0, 0), "theta_dot**2", 0.04},
       {Pendulum(0, 0.1, 0), "Abs(theta_dot)", 0.1},
       {Pendulum(0, 0, 0.06), "Abs(theta_dot)**3", 0.02}}};
  for (const auto& [system, shape, coefficient] : cases) {
    const Model model = Law(Record(system, {{2.5, 0}}, kNoisy));
    EXPECT_EQ(model.terms.size(), 3) << shape;
    EXPECT_NEAR(FindTerm(model, shape, TermKind::kDissipation).coefficient, coefficient,
                0.01 * coefficient);
  }
}

TEST(Discover, TellsFaintFrictionFromNoneInNoisyChaos) {
  const System rubbing{{"a", "b"}, [](double t, const Series& s) {
                         // M⁻¹ of the double pendulum times the force (−0.002 ȧ, 0).
                         const double coupling = std::cos(s[0] - s[1]) / 2;
                         const double push = -0.002 * s[2] / (0.5 - coupling * coupling);
                         const Series a = DoublePendulum().accelerations(t, s);
                         return Series{a[0] + 0.5 * push, a[1] - coupling * push};
                       }};
  const std::vector<Series> starts{{2, 1, 0, 0}, {1.2, -2, 0, 0}, {0.8, 2.5, 0, 0}};
  for (uint64_t seed = 1; seed <= 3; ++seed) {
    const Sampling sampling{.step = 0.01, .noise = 0.05, .seed = seed};
    EXPECT_EQ(Law(Record(DoublePendulum(), starts, sampling)).terms.size(), 5) << seed;
    EXPECT_FALSE(Law(Record(rubbing, starts, sampling)).Total(TermKind::kDissipation).is_zero())
        << seed;
  }
}

TEST(Discover, FindsFrictionBetweenCoordinates) {
  const System rubbing{
      {"x", "y"}, [](double t, const Series& s) {
        const Series a = CoupledMasses().accelerations(t, s);
        return Series{a[0] - 0.1 * (s[2] - s[3]), a[1] + 0.1 * (s[2] - s[3]) / 1.5};
      }};
  const Model model = Law(Record(rubbing, {{2, 0, 0, 1}}, kNoisy));
  EXPECT_EQ(model.terms.size(), 6);
  EXPECT_NEAR(FindTerm(model, "(x_dot - y_dot)**2", TermKind::kDissipation).coefficient, 0.05,
              1e-3);
}

TEST(Discover, AMeasuredForceGivesPhysicalUnits) {
  const auto torque = [](double t) { return 0.2 * std::sin(1.3 * t) + 0.1 * std::cos(3.1 * t); };
  const System motor{{"theta"}, [&](double t, const Series& s) {
                       return Series{(torque(t) - 0.5 * std::sin(s[0]) - 0.02 * s[1]) / 0.06};
                     }};
  Recording recording = Record(motor, {{1.5, 0}}, kNoisy);
  recording.coordinates[0].force = "torque";
  for (const double t : recording.trajectories[0].times)
    recording.trajectories[0].forces[0].push_back(torque(t));
  const Model model = Law(recording);
  EXPECT_NEAR(FindTerm(model, "theta_dot**2").coefficient, 0.03, 1e-4);
  EXPECT_NEAR(FindTerm(model, "cos(theta)").coefficient, 0.5, 2e-3);
}

TEST(Discover, FindsAChainOfSixMasses) {
  const System chain{{"a", "b", "c", "d", "e", "f"}, [](double, const Series& s) {
                       Series a(6);
                       for (int i = 0; i < 6; ++i) {
                         a[i] = (-(2 + i) * std::sin(s[i]) + (i > 0 ? s[i - 1] - s[i] : 0) +
                                 (i < 5 ? s[i + 1] - s[i] : 0)) /
                                (1 + 0.2 * i);
                       }
                       return a;
                     }};
  const Model model = Law(Record(chain, {{2, -1, 0.5, 1.5, -2, 1, 0, 1, 0, -1, 0, 0}},
                                 {.seconds = 40, .step = 0.05, .noise = 0.002}));
  EXPECT_EQ(model.terms.size(), 17);
  EXPECT_LT(LawError(model, chain, {1, 1, -1, 0, 2, -1, 0, 0, 1, 0, 0, 1}), 2e-3);
}

TEST(Discover, WorksFromAHundredRowsAndAtTenThousandSamplesAPeriod) {
  for (const Sampling sampling :
       {Sampling{40, 0.4, 0.005}, Sampling{5, 0.05, 0.005}, Sampling{20, 4e-4, 0.02}}) {
    EXPECT_LT(LawError(Law(Record(Pendulum(), {{2, 0}}, sampling)), Pendulum(), {1.5, 0}), 3e-3)
        << sampling.step;
  }
}

TEST(Discover, IntervalsHoldTheTruthAboutNineteenTimesInTwenty) {
  constexpr int kFits = 200;
  std::array<int, 2> held{};
  for (uint64_t seed = 0; seed < kFits; ++seed) {
    const Model model =
        *Discover(Record(Pendulum(0.1), {{2.2, 0}},
                         {.seconds = 15, .step = 0.05, .noise = 0.02, .seed = seed}),
                  {.threads = 1})
             .model;
    const auto holds = [](const Term& term, double truth) {
      return std::abs(term.coefficient - truth) < 1.96 * term.standard_error;
    };
    held[0] += holds(FindTerm(model, "cos(theta)"), 4);
    held[1] += holds(FindTerm(model, "theta_dot**2", TermKind::kDissipation), 0.05);
  }
  EXPECT_THAT(held,
              testing::Each(testing::AllOf(testing::Ge(0.90 * kFits), testing::Le(0.99 * kFits))));
}

TEST(Discover, ErrorBarsHoldForDrivenChaos) {
  const System duffing{{"x"}, [](double t, const Series& s) {
                         return Series{s[0] - std::pow(s[0], 3) - 0.25 * s[1] + 0.4 * std::cos(t)};
                       }};
  for (uint64_t seed = 0; seed < 12; ++seed) {
    Recording recording = Record(duffing, {{0.6 + 0.05 * seed, 0}}, {300, 0.1, 0.01, seed});
    recording.coordinates[0].force = "u";
    for (const double t : recording.trajectories[0].times)
      recording.trajectories[0].forces[0].push_back(0.4 * std::cos(t));
    const Term quartic = FindTerm(Law(recording), "x**4");
    EXPECT_NEAR(quartic.coefficient, -0.25, 4 * quartic.standard_error) << seed;
  }
}

TEST(Discover, ErrorBarsHoldForDryFrictionThatComesToRest) {
  // From these starts it stops two to four seconds before the end.
  const System slider{{"x"}, [](double, const Series& s) {
                        return Series{-9 * s[0] - 0.1 * std::tanh(s[1] / 0.002) - 0.04 * s[1]};
                      }};
  for (uint64_t seed = 0; seed < 24; ++seed) {
    const Model model = Law(Record(slider, {{1.58 + 0.006 * seed, 0}}, {50, 0.02, 0.003, seed}));
    const Term dry = FindTerm(model, "Abs(x_dot)", TermKind::kDissipation);
    EXPECT_NEAR(dry.coefficient, 0.1, 5 * dry.standard_error) << seed;
  }
}

TEST(Discover, RandomMotionHasNoLaw) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    Random random(seed);
    Series noise(3000), walk, smoothed;
    for (double& x : noise) x = random.Normal();
    for (const double x : noise) walk.push_back(x + (walk.empty() ? 0 : walk.back()));
    for (size_t i = 0; i + 120 < noise.size(); ++i) {
      smoothed.push_back(0);
      for (int j = 0; j < 120; ++j)
        smoothed.back() += noise[i + j] * std::exp(-Square(j - 60) / 450);
    }
    for (const Series* series : {&noise, &walk, &smoothed}) {
      const Result result = Discover(OfSeries(*series));
      EXPECT_EQ(result.judgement.verdict, Verdict::kNoLaw) << seed;
      EXPECT_EQ(result.search, Search::kSparse);
    }
  }
}

TEST(Discover, ASystemWithAMissingCoordinateHasNoLaw) {
  for (const System& system : {CoupledMasses(), DoublePendulum()}) {
    const Trajectory both =
        Simulate(system, {1.5, -0.5, 0, 2}, {.seconds = 40, .step = 0.01, .noise = 0.002});
    EXPECT_EQ(Discover(OfSeries(both.positions[1])).judgement.verdict, Verdict::kNoLaw);
  }
}

TEST(Discover, SaysWhatTheDataLeavesOpen) {
  const Result result = Discover(Record(PenningTrap(), {{1, 0, 0.5, 0, 1, 0.3}}));
  EXPECT_THAT(result.notes, Contains(HasSubstr("Nothing couples (x, y) or (z)")));
  EXPECT_THAT(result.notes, Contains(HasSubstr("another amplitude")));
  EXPECT_NEAR(result.ranges[2].highest, std::sqrt(0.25 + 0.09 / 1.2), 1e-3);
}

TEST(Discover, TakesPriorKnowledge) {
  const Recording swing = Record(Pendulum(0.05), {{2, 0}}, kNoisy);
  EXPECT_NEAR(FindTerm(Law(swing, {.prior = {.fixed_terms = {{"theta_dot**2", 3}}}}), "cos(theta)")
                  .coefficient,
              24, 0.02);
  EXPECT_EQ(FindTerm(Law(swing, {.prior = {.fixed_terms = {{"cos(theta)", 4}}}}), "cos(theta)")
                .coefficient,
            4);
  EXPECT_GT(
      FindTerm(Law(swing, {.prior = {.required_terms = {"theta**3"}}}), "theta**3").standard_error,
      0);
  EXPECT_TRUE(Discover(swing, {.search = Search::kSparse, .prior = {.frictionless = true}})
                  .model->Total(TermKind::kDissipation)
                  .is_zero());
  const Options hinted{.search = Search::kSparse,
                       .prior = {.extra_terms = {"1/sqrt(x**2 + y**2)"}}};
  EXPECT_EQ(Law(Record(Kepler(), {{1, 0, 0, 1}}), hinted).terms.size(), 3);
  EXPECT_THAT(ErrorOf([&] { Discover(swing, {.prior = {.required_terms = {"phi"}}}); }),
              HasSubstr("--require: unknown name 'phi'"));
  EXPECT_THAT(ErrorOf([&] { Discover(swing, {.prior = {.required_terms = {"log(theta)"}}}); }),
              HasSubstr("undefined on the data"));
}

}  // namespace
}  // namespace leastaction
