#include <gmock/gmock.h>

#include <cmath>

#include "core/search/genetic/spea2.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::ElementsAre;
using testing::UnorderedElementsAre;

Recording Orbits(double noise = 0) {
  return Record(Kepler(), {{1, 0, 0, 1}, {0, 1.4, -1.1, 0.2}}, {.noise = noise});
}

TEST(Spea2, FitnessIsTheStrengthOfTheDominatorsPlusADensity) {
  // The first has strength 2, the second 1 and the third 1.
  Series fitness = Spea2Fitness({{1, 1}, {0, 2.5}, {2, 2}, {3, 3}});
  EXPECT_THAT(fitness[0], testing::AllOf(testing::Gt(0), testing::Le(0.5)));
  for (double& f : fitness) f = std::floor(f);
  EXPECT_THAT(fitness, ElementsAre(0, 0, 2, 4));
}

TEST(Spea2, TheArchiveIsThinnedWhereItCrowdsAndFilledWithTheFittest) {
  const std::vector<Objectives> points{{0, 10}, {4, 6},  {4.1, 5.9}, {4.3, 5.7},
                                       {10, 0}, {11, 1}, {12, 12}};
  EXPECT_THAT(Spea2Select(points, Spea2Fitness(points), 4), UnorderedElementsAre(0, 1, 3, 4));
  EXPECT_THAT(Spea2Select(points, Spea2Fitness(points), 6), UnorderedElementsAre(0, 1, 2, 3, 4, 5));
}

TEST(Genetic, AutoGoesOnToFindAFunctionThatNoDictionaryHas) {
  const System well{{"x"}, [](double, const Series& s) {
                      return Series{-3.6 * s[0] * std::exp(-0.9 * s[0] * s[0])};
                    }};
  const Result result =
      Discover(Record(well, {{1.6, 0}, {0.8, 0}}, {.seconds = 30, .noise = 1e-4}));
  EXPECT_EQ(result.search, Search::kGenetic);
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_EQ(result.model->terms.size(), 2);
  ASSERT_EQ(result.model->constants.size(), 1);
  EXPECT_NEAR(result.model->constants[0].value, 0.9, 2e-3);
}

TEST(Genetic, IsNotNeededForKeplersLawInNoise) {
  const Result result = Discover(Orbits(1e-3));
  EXPECT_EQ(result.search, Search::kSparse);
  EXPECT_EQ(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_EQ(result.model->terms.size(), 3);
  EXPECT_NEAR(FindTerm(*result.model, "1/sqrt(x**2 + y**2)").coefficient, 1.5, 2e-3);
}

TEST(Genetic, TunesInnerConstantsBesideFrictionAndGivesTheirErrors) {
  const System well{{"x"}, [](double, const Series& s) {
                      return Series{-3.6 * s[0] * std::exp(-0.9 * s[0] * s[0]) - 0.03 * s[1]};
                    }};
  const Model model = *Discover(Record(well, {{1.6, 0}, {0.8, 0}}, {.seconds = 30, .noise = 0.002}),
                                {.search = Search::kGenetic})
                           .model;
  EXPECT_EQ(model.terms.size(), 3);
  ASSERT_EQ(model.constants.size(), 1);
  EXPECT_NEAR(model.constants[0].value, 0.9, 4 * model.constants[0].standard_error);
  EXPECT_LT(model.constants[0].standard_error, 1e-3);
}

TEST(Genetic, VelocitiesMayStandInsideFunctions) {
  const System fast{{"x"}, [](double, const Series& s) {
                      return Series{-s[0] * std::pow(1 - s[1] * s[1] / 4, 1.5)};
                    }};
  const Model model =
      *Discover(Record(fast, {{1.5, 0}, {3.5, 0}}), {.search = Search::kGenetic}).model;
  EXPECT_EQ(model.terms.size(), 2) << model.Text(TermKind::kLagrangian);
  EXPECT_LT(LawError(model, fast, {2.5, 0}), 1e-6);
}

TEST(Genetic, FindsTwoWallsThatAreOfNoUseApart) {
  const System well{{"x"},
                    [](double, const Series& s) { return Series{-2 * std::sinh(1.4 * s[0])}; }};
  const Recording recording = Record(well, {{1, 0}, {1.9, 0}}, {.step = 0.01});
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const Model model = *Discover(recording, {.search = Search::kGenetic, .seed = seed}).model;
    EXPECT_EQ(model.terms.size(), 3) << model.Text(TermKind::kLagrangian);
    EXPECT_LT(LawError(model, well, {3, 0}), 1e-6) << model.Text(TermKind::kLagrangian);
  }
}

TEST(Genetic, WritesTwoLogarithmsAsOne) {
  const System spring{
      {"x"}, [](double, const Series& s) { return Series{-s[0] / (1 - 0.3 * s[0] * s[0])}; }};
  const Recording recording = Record(spring, {{1, 0}, {1.5, 0}}, {.step = 0.01});
  for (uint64_t seed = 1; seed <= 4; ++seed) {
    const Model model = *Discover(recording, {.search = Search::kGenetic, .seed = seed}).model;
    EXPECT_EQ(model.terms.size(), 2) << model.Text(TermKind::kLagrangian);
    EXPECT_LT(LawError(model, spring, {1.7, 0}), 1e-6);
  }
}

TEST(Genetic, ASeedGivesOneResultOnAnyNumberOfThreads) {
  const auto run = [](int threads) {
    std::vector<std::string> front;
    for (const Candidate& member :
         Discover(Orbits(1e-3), {.search = Search::kGenetic, .seed = 7, .threads = threads})
             .front) {
      front.push_back(member.model.Text(TermKind::kLagrangian));
    }
    return front;
  };
  EXPECT_EQ(run(1), run(2));
}

TEST(Genetic, KeepsToTheAllowedOperators) {
  const Result result =
      Discover(Orbits(), {.search = Search::kGenetic, .time_limit = 1, .operators = {"exp"}});
  for (const Candidate& member : result.front) {
    EXPECT_THAT(member.model.Text(TermKind::kLagrangian),
                testing::Not(testing::ContainsRegex("/|sqrt|log|sin|cos")));
  }
  EXPECT_THAT(ErrorOf([] { CheckOptions({.operators = {"tan"}}); }),
              testing::HasSubstr("--operators: 'tan'"));
}

TEST(Genetic, ACancelKeepsTheBestModelSoFar) {
  std::stop_source stop;
  Series fractions;
  const Result result = Discover(
      Orbits(), {.search = Search::kGenetic},
      [&](const Progress& progress) {
        fractions.push_back(progress.fraction);
        if (progress.stage == Stage::kEvolving && !progress.front.empty()) stop.request_stop();
      },
      stop.get_token());
  EXPECT_EQ(result.stop_reason, StopReason::kCancelled);
  EXPECT_NE(result.judgement.verdict, Verdict::kLawFound);
  EXPECT_TRUE(result.model.has_value());
  EXPECT_TRUE(std::ranges::is_sorted(fractions));
}

TEST(Genetic, TheAppendixFindsAnOscillator) {
  const System spring{{"x"}, [](double, const Series& s) { return Series{-2 * s[0]}; }};
  const Recording recording =
      Record(spring, {{1, 0}}, {.seconds = 10, .step = 0.1, .velocities = true});
  const Result result =
      Discover(recording, {.search = Search::kGenetic, .as_published = true, .seed = 1});
  EXPECT_LT(ForecastError(*result.model, spring, {1, 0}, 10), 0.01);
}

}  // namespace
}  // namespace leastaction
