#include <gtest/gtest.h>

#include <cmath>

#include "core/arm/chain.h"
#include "core/select/judge.h"

namespace leastaction::arm {
namespace {

Poses OnePose(const Vector& q, const Vector& v, const Vector& a) {
  return Poses({q.transpose(), v.transpose(), a.transpose()});
}

// The textbook's two links in an upright plane, with point masses at their ends.
TEST(Chain, GivesTheTorquesOfATwoLinkArm) {
  const double m1 = 2, m2 = 1.5, l1 = 0.4, l2 = 0.3;
  Chain chain = Chain::Zero(2, kEntries);
  chain(0, kTwist) = kQuarter;
  chain(1, kX) = l1;
  Vector inertials = Vector::Zero(2 * kInertials);
  inertials[kMx] = (m1 + m2) * l1;
  inertials[kZz] = (m1 + m2) * l1 * l1;
  inertials[kInertials + kMx] = m2 * l2;
  inertials[kInertials + kZz] = m2 * l2 * l2;
  const Eigen::Vector2d q(0.3, -0.8), v(1.1, 0.7), a(-2, 3);

  const double coupling = m2 * l1 * l2, c = std::cos(q[1]), s = std::sin(q[1]);
  const double second = m2 * l2 * l2 * (a[0] + a[1]) + coupling * (c * a[0] + s * v[0] * v[0]) +
                        m2 * l2 * kGravity * std::cos(q[0] + q[1]);
  const double first = second + (m1 + m2) * l1 * (l1 * a[0] + kGravity * std::cos(q[0])) +
                       coupling * (c * (a[0] + a[1]) - s * Square(v[0] + v[1]));
  const Matrix torques = Torques(chain, OnePose(q, v, a), inertials);
  EXPECT_NEAR(torques(0, 0), first, 1e-12);
  EXPECT_NEAR(torques(0, 1), second, 1e-12);
}

TEST(Chain, RegressorsTimesParametersAreTheTorques) {
  const Chain chain = Chain::Random(5, kEntries);
  const Poses pose = OnePose(Vector::Random(5), Vector::Random(5), Vector::Random(5));
  const Vector inertials = Vector::Random(5 * kInertials);
  const std::vector<Matrix> regressors = Regressors(chain, pose, 0);
  for (Index j = 0; j < 5; ++j)
    EXPECT_NEAR(regressors[j].row(0).dot(inertials), Torques(chain, pose, inertials)(0, j), 1e-12);
}

TEST(ArmJudge, FindsALawOnlyWhereNothingSpeaksAgainstIt) {
  EXPECT_EQ(JudgeArm({}).verdict, Verdict::kLawFound);
  EXPECT_EQ(JudgeArm({.only_noise = false}).verdict, Verdict::kApproximate);
  EXPECT_EQ(JudgeArm({.stopped = true}).verdict, Verdict::kApproximate);
  EXPECT_EQ(JudgeArm({.unexcited = {"q2"}}).verdict, Verdict::kApproximate);
  EXPECT_EQ(JudgeArm({.doubt_beside = 0.2}).verdict, Verdict::kApproximate);
  EXPECT_EQ(JudgeArm({.positive_mass = false}).verdict, Verdict::kNoLaw);
  EXPECT_EQ(JudgeArm({.torque_error = NAN}).verdict, Verdict::kNoLaw);
}

}  // namespace
}  // namespace leastaction::arm
