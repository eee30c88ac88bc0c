#include "core/estimate/levenberg_marquardt.h"

#include <gmock/gmock.h>

#include <cmath>

#include "tests/core/systems.h"

namespace leastaction {
namespace {

// (10 (y − x²))² + (1 − x)², with x at most `most`.
class Rosenbrock : public LeastSquares {
 public:
  explicit Rosenbrock(double most) : most_(most) { point << -1.2, 1; }

  double Linearise() override {
    Matrix jacobian(2, 2);
    jacobian << -20 * point[0], 10, -1, 0;
    quadratic_ = {Gram(jacobian), TransposeTimes(jacobian, Residual(point))};
    return Residual(point).squaredNorm();
  }
  double Plan(double damping) override {
    step_ = BoundedStep(quadratic_, damping,
                        BoundsOfStep({{.upper = most_}, {}}, {point[0], point[1]}));
    return -quadratic_.ChangeBy(step_);
  }
  double Try(double share) override {
    return Residual(trial_ = point + share * step_).squaredNorm();
  }
  void Accept() override { point = trial_; }
  double tolerance() const override { return 1e-9; }

  Vector point{2};

 private:
  static Vector Residual(const Vector& at) {
    return Eigen::Vector2d(10 * (at[1] - at[0] * at[0]), 1 - at[0]);
  }

  double most_;
  Quadratic quadratic_;
  Vector step_, trial_;
};

TEST(Minimise, FindsRosenbrocksMinimumOrTheBestPointOnItsBound) {
  for (const double most : {5.0, 0.5}) {
    Rosenbrock problem(most);
    Minimise(problem, {.most_iterations = 200, .most_attempts = 12});
    const double x = std::min(most, 1.0);
    EXPECT_NEAR(problem.point[0], x, 1e-6);
    EXPECT_NEAR(problem.point[1], x * x, 1e-6);
  }
}

TEST(BoundedStep, LetsGoOfABoundThatAnotherMakesNeedless) {
  // The free minimum is (−1, −2). With y held at zero, x is best at 0.8.
  Quadratic quadratic{Matrix(2, 2), Eigen::Vector2d(-0.8, 1.1)};
  quadratic.hessian << 1, -0.9, -0.9, 1;
  const Vector step = BoundedStep(quadratic, 0, {Vector::Zero(2), Vector::Constant(2, INFINITY)});
  EXPECT_NEAR(step[0], 0.8, 1e-12);
  EXPECT_EQ(step[1], 0);
}

}  // namespace
}  // namespace leastaction
