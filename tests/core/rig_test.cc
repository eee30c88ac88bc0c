#include "core/mechanics/rig.h"

#include <gmock/gmock.h>

#include <cmath>

#include "core/expression/algebra.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

TEST(Rig, EqualConstantsAreOneParameterThatMayCrossZero) {
  const Expr shifted = Position(0) + Expr::Tunable(-0.3);
  const Rig rig({{{"x"}},
                 {{.shape = Pow(Velocity(0), 2), .coefficient = 0.5, .fixed = true},
                  {.shape = Pow(shifted, 2), .coefficient = -2},
                  {.shape = Cos(shifted), .coefficient = 3, .lower = 1}}},
                Rig::Freedom::kAll);
  EXPECT_THAT(rig.values(), testing::ElementsAre(-2, 3, 0.3));
  EXPECT_EQ(rig.parameters()[1].lower, 1);
  for (const double origin : {0.0, -0.2}) {
    const Model moved = rig.With({-1, 4, origin}, {0.1, 0.2, 0.01});
    EXPECT_NEAR(Evaluate(moved.Total(TermKind::kLagrangian), [](Variable) { return 1.5; }),
                0.5 * 1.5 * 1.5 - Square(1.5 - origin) + 4 * std::cos(1.5 - origin), 1e-12);
    EXPECT_EQ(moved.terms[2].standard_error, 0.2);
    EXPECT_EQ(moved.constants[0].standard_error, 0.01);
  }
}

}  // namespace
}  // namespace leastaction
