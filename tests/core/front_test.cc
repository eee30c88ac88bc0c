#include "core/search/front.h"

#include <gmock/gmock.h>

#include <set>

#include "core/search/price.h"
#include "core/search/rewrite.h"
#include "core/search/sparse/dictionary.h"
#include "core/search/sparse/sparse.h"
#include "core/search/weak_steps.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

TEST(BestBySize, KeepsTheTwoBestOfASizeAndFindsTheKneeAtEachRate) {
  BestBySize<int> front(1);
  EXPECT_TRUE(front.Keep(1, {10, 5.0, 1, 1}));
  EXPECT_TRUE(front.Keep(2, {20, 3.0, 2, 2}));
  EXPECT_TRUE(front.Keep(2, {21, 2.0, 2, 3}));
  EXPECT_FALSE(front.Keep(2, {22, 4.0, 2, 4}));
  EXPECT_FALSE(front.Keep(2, {23, 2.0, 2, 3}));
  EXPECT_TRUE(front.Keep(3, {30, 1.5, 3, 5}));
  EXPECT_EQ(front.BestAt(0.1).fit, 30);
  EXPECT_EQ(front.BestAt(1).fit, 21);
  EXPECT_EQ(front.BestAt(4).fit, 10);
}

TEST(Front, EachTermOfADictionaryHasAKeyOfItsOwn) {
  const Motion motion = PrepareMotion(Record(DoublePendulum(), {{2, 1, 0, 0}}));
  std::set<size_t> keys{0};
  for (const Term& term : Dictionary(motion, {0, 0}).Tier(2))
    EXPECT_TRUE(keys.insert(StructureKey(term)).second)
        << Print(term.shape, NamesOf(motion.coordinates));
}

TEST(Front, EliminationEndsAtTheLawWithACliffBeforeIt) {
  const Motion motion = PrepareMotion(Record(Duffing(), {{1, 0}}));
  const WeakForm form(motion);
  const Prior prior;
  const SearchContext context{form, prior};
  Front front(form);
  const std::vector<Term> terms = ModelOf({"x"}, "x_dot**2 + x + x**2 + x**3 + x**4 + x**5").terms;
  Eliminate(context, FitCoefficients(form, ConvexStart(form, BuildColumns(context, terms))), front);
  EXPECT_EQ(StructureKey(front.Knee()),
            StructureKey(FromTerms(form, ModelOf({"x"}, "x_dot**2 + x**2 + x**4").terms)));
  EXPECT_TRUE(front.IsExact());
}

TEST(Dictionary, TakesSinesOfAnglesOnly) {
  const auto has_waves = [](const std::string& header, double swing) {
    Recording recording = Record(Pendulum(), {{swing, 0}});
    recording.coordinates[0].header = header;
    const Motion motion = PrepareMotion(recording);
    return Price(Dictionary(motion, {0}).Tier(2)).angles != 0;
  };
  EXPECT_TRUE(has_waves("theta", 0.1));
  EXPECT_TRUE(has_waves("x", 1));
  EXPECT_FALSE(has_waves("x", 0.1));
  EXPECT_FALSE(has_waves("x (m)", 1));
}

TEST(Price, AQuarticIsALawAndALongerSeriesIsNot) {
  const auto stands_in = [](const std::string& potential) {
    return IsStandIn(ModelOf({"x"}, "x_dot**2 + " + potential).terms, 1, 5);
  };
  EXPECT_FALSE(stands_in("x + x**2 + x**3 + x**4"));
  EXPECT_TRUE(stands_in("x**2 + x**4 + x**6"));
  EXPECT_TRUE(stands_in("cos(x) + x**4"));
  EXPECT_TRUE(Price(ModelOf({"x"}, "1/cos(x)**7").terms).exotic);
  EXPECT_FALSE(Price(ModelOf({"x"}, "x_dot**2*sin(x)**2 + (x - 1)**4").terms).exotic);
}

TEST(Rewritten, IsTheSameLawInFewerTerms) {
  const Motion motion = PrepareMotion(Record(CoupledMasses(), {{2, 0, 0, 1}}));
  for (const char* rest : {"y_dot**2 + x - 2*x**2 + x*y - 0.5*y - y**2",
                           "y_dot**2 + 3*cos(x) - sin(x)", "2*y_dot**2 - 2*y_dot**2*cos(x)**2"}) {
    const Model model = ModelOf({"x", "y"}, std::string("x_dot**2 + ") + rest);
    const Model rewritten{model.coordinates, Rewritten(motion, model.terms).value()};
    EXPECT_LT(rewritten.terms.size(), model.terms.size()) << rest;
    const State state{{0.7, -0.4}, {0.3, 1.1}};
    EXPECT_THAT(Accelerations(rewritten, state),
                testing::Pointwise(testing::DoubleNear(1e-9), Accelerations(model, state)));
  }
}

}  // namespace
}  // namespace leastaction
