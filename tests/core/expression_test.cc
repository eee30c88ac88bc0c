#include <gmock/gmock.h>
#include <hwy/targets.h>

#include <cmath>

#include "core/expression/algebra.h"
#include "core/expression/parse.h"
#include "core/expression/print.h"
#include "core/expression/tape.h"
#include "tests/core/systems.h"

namespace leastaction {
namespace {

using testing::HasSubstr;

const std::vector<std::string> kNames{"x", "theta1"};
const std::vector<std::string> kSamples{
    "x**3*theta1_dot**2 - 2*x/theta1",     "x_dot*theta1_dot*cos(x - 2*theta1)",
    "exp(-0.7*x**2)*sin(theta1)",          "sqrt(1 - 0.3*x_dot**2) + log(x**2 + theta1**2)",
    "Abs(x_dot - theta1_dot)**3 + Abs(x)", "(x + theta1)**-1.5 + x**0.3"};

Expr Read(const std::string& text) { return Parse(text, kNames); }

// Positions, then velocities.
double At(const Expr& expr, const Series& state) {
  return Evaluate(
      expr, [&](Variable v) { return state[2 * static_cast<int>(v.quantity) + v.coordinate]; });
}

Variable Nth(int i) { return {static_cast<Quantity>(i / 2), i % 2}; }

double CentralDifference(const std::function<double(const Series&)>& f, Series state, int i) {
  constexpr double kStep = 1e-5;
  state[i] += kStep;
  const double above = f(state);
  state[i] -= 2 * kStep;
  return (above - f(state)) / (2 * kStep);
}

TEST(Expression, FollowsPythonsPrecedence) {
  EXPECT_DOUBLE_EQ(At(Read("-x**2 + 2**-1*x/4/2 - 2^3^2"), {3, 0, 0, 0}), -9 + 3.0 / 16 - 512);
}

TEST(Expression, MergesLikeTermsAndFactors) {
  EXPECT_EQ(Read("x*x_dot + 2*x_dot*x - 3*x*x_dot + x*x/x"), Position(0));
  EXPECT_EQ(Read("cos(theta1 - x) + sin(-x)"), Read("cos(x - theta1) - sin(x)"));
  EXPECT_EQ(Read("exp(x)*exp(-2*x)"), Read("exp(-x)"));
  EXPECT_DOUBLE_EQ(At(Read("sqrt(x**2)"), {-2, 0, 0, 0}), 2);
}

TEST(Expression, ReadsBackWhatItPrints) {
  for (const std::string& text : kSamples) {
    const Expr expr = 0.1234567890123456 * Read(text);
    EXPECT_EQ(Read(Print(expr, kNames)), expr) << text;
  }
}

TEST(Expression, PrintsLatexAndC) {
  const Expr expr = Read("2e-7*theta1_dot**2/sqrt(x)");
  EXPECT_EQ(Print(expr, kNames, {Notation::kLatex}),
            R"(\frac{2 \times 10^{-7}\,\dot{\theta}_{1}^{2}}{\sqrt{x}})");
  EXPECT_EQ(Print(Read("1/Abs(x)**3"), kNames, {Notation::kC}), "1.0/pow(fabs(x), 3.0)");
}

TEST(Expression, ErrorsNameTheCauseAndThePlace) {
  EXPECT_THAT(ErrorOf([] { Read("x + zeta"); }),
              HasSubstr("unknown name 'zeta' (the coordinates are x, theta1) at character 5"));
  EXPECT_THAT(ErrorOf([] { Read("cos(x"); }), HasSubstr("expected ')' at character 6"));
  EXPECT_THAT(ErrorOf([] { Read("x**theta1"); }), HasSubstr("exponent"));
  EXPECT_THAT(ErrorOf([] { Read("x/0"); }), HasSubstr("infinite"));
  EXPECT_THAT(ErrorOf([] { Read(std::string(100000, '(')); }), HasSubstr("nested deeper than 40"));
}

TEST(Expression, DerivativesAgreeWithFiniteDifferences) {
  const Series state{0.8, 1.3, -0.6, 0.4};
  for (const std::string& text : kSamples) {
    const Expr expr = Read(text);
    for (int i = 0; i < 4; ++i) {
      const double expected =
          CentralDifference([&](const Series& s) { return At(expr, s); }, state, i);
      EXPECT_NEAR(At(Expand(Derivative(expr, Nth(i))), state), expected, 1e-7) << text;
    }
  }
}

TEST(Tape, FirstAndSecondDerivativesAgreeWithFiniteDifferences) {
  const Series state{0.8, 1.3, -0.6, 0.4};
  ByVariable<double> inputs;
  inputs.SetState(state);
  for (const std::string& text : kSamples) {
    const Expr expr = Read(text);
    for (int pair = 0; pair < 16; ++pair) {
      Tape tape;
      const Tape::Value first = tape.Derivative(tape.Insert(expr), Nth(pair / 4));
      Series found(2);
      tape.Compile(std::array{first, tape.Derivative(first, Nth(pair % 4))}).RunOne(inputs, found);
      const auto slope = [&](const Series& at) {
        return CentralDifference([&](const Series& s) { return At(expr, s); }, at, pair / 4);
      };
      EXPECT_NEAR(found[0], slope(state), 1e-7) << text;
      EXPECT_NEAR(found[1], CentralDifference(slope, state, pair % 4), 1e-4) << text;
    }
  }
}

ByVariable<const double*> AsX(const Series& x) {
  ByVariable<const double*> inputs;
  inputs[PositionOf(0)] = x.data();
  return inputs;
}

TEST(Program, EachInstructionSetAgreesWithTheCLibrary) {
  Tape tape;
  const Program program =
      tape.Compile(std::array{tape.Insert(Read("sin(3*x)*exp(x/4) + cos(x)/sqrt(x) - log(x)"))});
  Series x(301), y(301);
  for (size_t i = 0; i < x.size(); ++i) x[i] = 0.1 * i - 0.15;
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    program.Run(AsX(x), std::array{y.data()}, x.size());
    EXPECT_TRUE(std::isnan(y[0])) << hwy::TargetName(target);
    for (size_t i = 2; i < x.size(); ++i) {
      const double expected = std::sin(3 * x[i]) * std::exp(x[i] / 4) +
                              std::cos(x[i]) / std::sqrt(x[i]) - std::log(x[i]);
      ASSERT_NEAR(y[i], expected, 1e-13 * std::exp(x[i] / 4)) << hwy::TargetName(target);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Program, MakesASineAndItsCosineTogetherToRounding) {
  Tape tape;
  const Program program =
      tape.Compile(std::array{tape.Insert(Read("cos(x)")), tape.Insert(Read("sin(x)"))});
  EXPECT_EQ(program.instructions.size(), 1);
  Series x{NAN, 1e9}, cosines(1003), sines(1003);
  for (int i = -500; i <= 500; ++i) x.push_back(std::sinh(0.036 * i));
  for (const int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    program.Run(AsX(x), std::array{cosines.data(), sines.data()}, x.size());
    EXPECT_TRUE(std::isnan(sines[0]) && std::isnan(cosines[1])) << hwy::TargetName(target);
    for (size_t i = 2; i < x.size(); ++i) {
      ASSERT_NEAR(sines[i], std::sin(x[i]), 5e-16) << x[i] << hwy::TargetName(target);
      ASSERT_NEAR(cosines[i], std::cos(x[i]), 5e-16) << x[i] << hwy::TargetName(target);
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}

TEST(Program, AnOutputMayBeAnInputAConstantOrAnotherOutput) {
  Tape tape;
  const Tape::Value square = tape.Insert(Read("x**2"));
  const Program program = tape.Compile(std::array{tape.Insert(Read("x")), Tape::kOne, square,
                                                  square, tape.Insert(Read("3 - x**2"))});
  const Series x(11, 2.0);
  std::vector<Series> out(5, Series(x.size()));
  program.Run(AsX(x),
              std::array{out[0].data(), out[1].data(), out[2].data(), out[3].data(), out[4].data()},
              x.size());
  using testing::Each;
  EXPECT_THAT(out, testing::ElementsAre(Each(2), Each(1), Each(4), Each(4), Each(-1)));
}

}  // namespace
}  // namespace leastaction
