#include <gmock/gmock.h>

#include "core/estimate/weak/form.h"
#include "core/estimate/weak/ranking.h"
#include "core/search/friction.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

class DampedPendulum : public testing::Test {
 protected:
  WeakFit Fit(const std::string& lagrangian, const std::vector<Term>& more = {}) const {
    std::vector<Term> terms = ModelOf({"theta"}, lagrangian).terms;
    terms.insert(terms.end(), more.begin(), more.end());
    return FitCoefficients(form, ConvexStart(form, FromTerms(form, terms).columns));
  }
  ColumnPtr Column(const std::string& shape) const {
    return form.Build(ModelOf({"theta"}, shape).terms[0]);
  }

  const Motion motion = PrepareMotion(Record(Pendulum(0.1), {{2, 0}}));
  const WeakForm form{motion};
  const Term viscous = FrictionTerm(Pow(Velocity(0), 2));
};

TEST_F(DampedPendulum, TheTrueLawLeavesNoResidualAndAWrongOneItsError) {
  EXPECT_LT(
      LossOf(form,
             FromTerms(
                 form,
                 ModelOf({"theta"}, "theta_dot**2/2 + 4*cos(theta)", "0.05*theta_dot**2").terms)),
      1e-10);
  // With no forces, the error is all of the acceleration.
  EXPECT_NEAR(LossOf(form, FromTerms(form, ModelOf({"theta"}, "theta_dot**2/2").terms)), 1, 1e-9);
}

TEST_F(DampedPendulum, CoefficientsAreFoundFromNoGuess) {
  const Model model{motion.coordinates, Fit("theta_dot**2 + cos(theta)", {viscous}).Terms()};
  const double scale = 0.5 / FindTerm(model, "theta_dot**2").coefficient;
  EXPECT_NEAR(scale * FindTerm(model, "cos(theta)").coefficient, 4, 1e-5);
  EXPECT_NEAR(scale * FindTerm(model, "theta_dot**2", TermKind::kDissipation).coefficient, 0.05,
              1e-6);
}

TEST_F(DampedPendulum, TotalDerivativesAndUndefinedTermsHaveNoColumn) {
  for (const char* shape : {"theta*theta_dot", "cos(theta)*theta_dot", "log(theta)", "1/theta"})
    EXPECT_EQ(Column(shape), nullptr) << shape;
  EXPECT_NE(Column("theta**2*theta_dot**2"), nullptr);
}

TEST_F(DampedPendulum, ABoundKeepsFrictionFromFeedingEnergyIn) {
  const Term feeding = SelfExcitationTerms(0, Position(0))[0];
  const WeakFit fit = Fit("theta_dot**2 + cos(theta)", {feeding});
  EXPECT_FALSE(fit.Has(feeding));
  EXPECT_THAT(RankAdditions(form, fit, {form.Build(feeding)}), testing::IsEmpty());
}

TEST_F(DampedPendulum, TheMissingTermRanksFirstAndTheIdleOneGoesFirst) {
  const std::vector<ColumnPtr> candidates{Column("theta**4"), form.Build(viscous),
                                          Column("sin(theta)")};
  EXPECT_EQ(RankAdditions(form, Fit("theta_dot**2 + cos(theta)"), candidates)[0].index, 1);
  const WeakFit wide = Fit("theta_dot**2 + cos(theta) + theta**3", {viscous});
  EXPECT_EQ(wide.columns[RankRemovals(form, wide)[0].index]->term.shape, Pow(Position(0), 3));
}

TEST_F(DampedPendulum, AConstantInsideATermIsTuned) {
  const Term wave{TermKind::kLagrangian, Cos(Expr::Tunable(1.3) * Position(0))};
  EXPECT_THAT(
      TunableMagnitudes(FitInnerConstants(form, Fit("theta_dot**2", {wave, viscous})).Terms()),
      testing::ElementsAre(testing::DoubleNear(1, 1e-5)));
}

}  // namespace
}  // namespace leastaction
