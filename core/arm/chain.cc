#include "core/arm/chain.h"

#include <Eigen/Geometry>
#include <cmath>

#include "core/reading/joints.h"

namespace leastaction::arm {
namespace {

using Vec = Eigen::Vector3d;

struct Turn {
  Turn Back() const { return {c, -s}; }
  Vec AboutZ(const Vec& u) const { return {c * u[0] - s * u[1], s * u[0] + c * u[1], u[2]}; }
  Vec AboutX(const Vec& u) const { return {u[0], c * u[1] - s * u[2], s * u[1] + c * u[2]}; }

  double c = 1, s = 0;
};

struct Wrench {
  Vec force = Vec::Zero(), moment = Vec::Zero();
};

// One link at one moment, in its own frame.
struct Link {
  Wrench Load(const double* p) const {
    const auto spun = [&](const Vec& u) {
      return Vec(p[kXx] * u[0] + p[kXy] * u[1] + p[kXz] * u[2],
                 p[kXy] * u[0] - p[kXx] * u[1] + p[kYz] * u[2],
                 p[kXz] * u[0] + p[kYz] * u[1] + p[kZz] * u[2]);
    };
    const Vec h(p[kMx], p[kMy], 0);
    return {spin_rate.cross(h) + spin.cross(spin.cross(h)),
            spun(spin_rate) + spin.cross(spun(spin)) + h.cross(lift)};
  }

  // As the link before it feels it.
  Wrench Passed(const Wrench& own) const {
    const Vec force = twist.AboutX(angle.AboutZ(own.force));
    const Vec moment = twist.AboutX(angle.AboutZ(own.moment)) + shift.cross(force);
    return {zero.AboutZ(force), zero.AboutZ(moment)};
  }

  Turn zero, twist, angle;
  Vec shift, spin, spin_rate;
  Vec lift;  // The acceleration of its origin, less gravity.
};

class Links {
 public:
  explicit Links(const Chain& chain) : count_(chain.rows()) {
    for (Index i = 0; i < count_; ++i) {
      links_[i].zero = {std::cos(chain(i, kZero)), std::sin(chain(i, kZero))};
      links_[i].twist = {std::cos(chain(i, kTwist)), std::sin(chain(i, kTwist))};
      links_[i].shift = chain.row(i).segment<3>(kX);
    }
  }

  const Link& operator[](Index i) const { return links_[i]; }

  void MoveTo(const Poses& poses, Index row, double gravity) {
    Vec spin = Vec::Zero(), spin_rate = Vec::Zero(), lift(0, 0, gravity);
    for (Index i = 0; i < count_; ++i) {
      Link& link = links_[i];
      link.angle = {poses.cosines(row, i), poses.sines(row, i)};
      for (Vec* u : {&spin, &spin_rate, &lift}) *u = link.zero.Back().AboutZ(*u);
      lift += spin_rate.cross(link.shift) + spin.cross(spin.cross(link.shift));
      for (Vec* u : {&spin, &spin_rate, &lift})
        *u = link.angle.Back().AboutZ(link.twist.Back().AboutX(*u));
      const double rate = poses.v(row, i);
      link.spin_rate = spin_rate += Vec(spin[1] * rate, -spin[0] * rate, poses.a(row, i));
      link.spin = spin += Vec(0, 0, rate);
      link.lift = lift;
    }
  }

 private:
  Index count_;
  std::array<Link, kMostJoints> links_;
};

}  // namespace

Poses::Poses(States states)
    : States(std::move(states)), cosines(q.array().cos()), sines(q.array().sin()) {}

std::vector<Matrix> Regressors(const Chain& chain, const Poses& poses, Index spare,
                               double gravity) {
  const Index count = chain.rows();
  std::vector<Matrix> regressors(count, Matrix::Zero(poses.rows(), kInertials * count + spare));
  Links links(chain);
  for (Index row = 0; row < poses.rows(); ++row) {
    links.MoveTo(poses, row, gravity);
    for (Index column = 0; column < kInertials * count; ++column) {
      std::array<double, kInertials> unit{};
      unit[column % kInertials] = 1;
      Wrench wrench = links[column / kInertials].Load(unit.data());
      for (Index j = column / kInertials; j >= 0; --j) {
        regressors[j](row, column) = wrench.moment[2];
        if (j > 0) wrench = links[j].Passed(wrench);
      }
    }
  }
  return regressors;
}

Matrix Torques(const Chain& chain, const Poses& poses, const Vector& inertials) {
  Matrix torques(poses.rows(), chain.rows());
  Links links(chain);
  for (Index row = 0; row < poses.rows(); ++row) {
    links.MoveTo(poses, row, kGravity);
    Wrench wrench;
    for (Index j = chain.rows() - 1; j >= 0; --j) {
      const Wrench own = links[j].Load(&inertials[kInertials * j]);
      wrench = {wrench.force + own.force, wrench.moment + own.moment};
      torques(row, j) = wrench.moment[2];
      if (j > 0) wrench = links[j].Passed(wrench);
    }
  }
  return torques;
}

Chain Departures(const Chain& chain) {
  Chain departures = chain;
  departures.leftCols<2>() -= kQuarter * (chain.leftCols<2>() / kQuarter).round();
  return departures;
}

}  // namespace leastaction::arm
