#include "core/select/judge.h"

#include <gmock/gmock.h>

#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::AllOf;
using testing::HasSubstr;

// As from a real rig that follows its law to 2 %.
Evidence Sound() {
  return {.names = {"x"},
          .forecasts = {{.errors = {0.01}, .against_extrapolation = 0.02, .moves = true}, 0, 0.02},
          .envelope_error = 0.01};
}

template <typename Change>
Judgement With(Change change) {
  Evidence evidence = Sound();
  change(evidence);
  return Judge(evidence);
}

testing::Matcher<Judgement> Is(Verdict verdict, const testing::Matcher<std::string>& reason) {
  return testing::FieldsAre(verdict, reason);
}

TEST(Judge, QuotesTheFigureThatDecided) {
  EXPECT_THAT(Judge(Sound()), Is(Verdict::kLawFound, HasSubstr("by 2 % of what naive")));
  for (const auto& [error, verdict, figure] :
       {std::tuple(0.2, Verdict::kApproximate, "20 %"), {0.99, Verdict::kNoLaw, "99 %"}}) {
    Evidence evidence = Sound();
    evidence.forecasts.validation.against_extrapolation = error;
    EXPECT_THAT(Judge(evidence), Is(verdict, HasSubstr(figure)));
  }
}

TEST(Judge, AsksMoreOfForecastsUnderAMeasuredInput) {
  Evidence evidence = Sound();
  evidence.forecasts.validation.against_extrapolation = 0.12;
  EXPECT_EQ(Judge(evidence).verdict, Verdict::kLawFound);
  evidence.measured_input = true;
  EXPECT_THAT(Judge(evidence), Is(Verdict::kApproximate, HasSubstr("12 %")));
}

TEST(Judge, GoodForecastsDoNotMakeUpForEnergyThatDoesNotBalance) {
  EXPECT_THAT(With([](Evidence& e) { e.envelope_error = 0.1; }),
              Is(Verdict::kApproximate, HasSubstr("10 %")));
  EXPECT_THAT(With([](Evidence& e) {
                e.envelope_error = 0.4;
                e.amplitude = Amplitude::kSwells;
              }),
              Is(Verdict::kNoLaw,
                 AllOf(HasSubstr("40 %"), HasSubstr("coupled body"), HasSubstr("--coordinates"))));
}

TEST(Judge, AStretchThatIsNotFollowedIsAFinding) {
  Evidence evidence = Sound();
  evidence.unfollowed = {{"run", 0, 2.5, true}};
  EXPECT_THAT(Judge(evidence),
              Is(Verdict::kApproximate, AllOf(HasSubstr("0 to 2.5 s"), HasSubstr("hand"))));
  evidence.amplitude = Amplitude::kSettles;
  EXPECT_THAT(Judge(evidence),
              Is(Verdict::kNoLaw, AllOf(HasSubstr("drive"), HasSubstr("--force"))));
  EXPECT_FALSE(MayLackAFunction(evidence));
}

TEST(Judge, AbsurdModelsAreNoLaw) {
  EXPECT_THAT(With([](Evidence& e) { e.positive_mass = false; }),
              Is(Verdict::kNoLaw, HasSubstr("mass")));
  EXPECT_THAT(With([](Evidence& e) { e.has_forces = false; }),
              Is(Verdict::kNoLaw, HasSubstr("No force")));
  EXPECT_THAT(With([](Evidence& e) { e.forecasts.validation.moves = false; }),
              Is(Verdict::kNoLaw, HasSubstr("noise")));
  EXPECT_EQ(Judge({}).verdict, Verdict::kNoLaw);
}

TEST(Judge, NamesTheOneCoordinateThatFails) {
  Evidence evidence = Sound();
  evidence.names = {"x", "supply"};
  evidence.forecasts.worst_coordinate = 1;
  evidence.forecasts.validation.against_extrapolation = 1;
  EXPECT_THAT(Judge(evidence), Is(Verdict::kNoLaw, HasSubstr("in supply")));
}

TEST(Judge, ALawNeedsTheDataToPickIt) {
  EXPECT_THAT(
      With([](Evidence& e) {
        e.rival = {ModelOf({"x"}, "x_dot**2 - x**4"), 0.12};
      }),
      Is(Verdict::kApproximate, AllOf(HasSubstr("x**4"), HasSubstr("12 %"), HasSubstr("Record"))));
  EXPECT_THAT(With([](Evidence& e) { e.undetermined = "x**3"; }),
              Is(Verdict::kApproximate, HasSubstr("x**3")));
  EXPECT_THAT(With([](Evidence& e) { e.stand_in = true; }),
              Is(Verdict::kApproximate, HasSubstr("series")));
  EXPECT_THAT(With([](Evidence& e) { e.stopped = true; }),
              Is(Verdict::kApproximate, HasSubstr("stopped")));
  EXPECT_EQ(With([](Evidence& e) { e.headroom = 100; }).verdict, Verdict::kApproximate);
}

TEST(Judge, SelfExcitationNeedsBetterEvidenceThanFriction) {
  Evidence evidence = Sound();
  evidence.envelope_error = 0.04;
  EXPECT_EQ(Judge(evidence).verdict, Verdict::kLawFound);
  evidence.self_excited = true;
  EXPECT_EQ(Judge(evidence).verdict, Verdict::kApproximate);
}

}  // namespace
}  // namespace leastaction
