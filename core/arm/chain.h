// The torques of a serial chain of revolute joints, by Newton's and Euler's equations. A search
// tries a thousand chains, too many to derive each from its L.
#pragma once

#include <array>
#include <numbers>
#include <vector>

#include "core/arm/log.h"

namespace leastaction::arm {

inline constexpr double kGravity = 9.81;
inline constexpr double kQuarter = std::numbers::pi / 2;

// The columns of a Chain. The first five are as in ArmJoint::placement. A joint's effort is its
// torque times e to the power of kGain.
enum Entry : Index { kZero, kTwist, kX, kY, kZ, kGain, kEntries };
using Chain = Eigen::Array<double, Eigen::Dynamic, kEntries>;  // A row for each joint.
using ChainMask = Eigen::Array<bool, Eigen::Dynamic, kEntries>;

// What the torques can tell of a link, about its frame's origin: two first moments, and the tensor
// ((xx, xy, xz), (xy, -xx, yz), (xz, yz, zz)). The rest, and its mass, count with the links before.
enum Inertial : Index { kMx, kMy, kZz, kXx, kXy, kXz, kYz, kInertials };

// States with the sines and cosines of their angles.
struct Poses : States {
  explicit Poses(States states);

  Matrix cosines, sines;
};

// For each of the chain's joints, a column of torques for each link's each Inertial, and then
// `spare` columns of zeros.
std::vector<Matrix> Regressors(const Chain& chain, const Poses& poses, Index spare,
                               double gravity = kGravity);

// A column for each joint. `inertials` begins with those of the links.
Matrix Torques(const Chain& chain, const Poses& poses, const Vector& inertials);

// How far each entry lies from its plainest value: a quarter turn, or zero.
Chain Departures(const Chain& chain);

}  // namespace leastaction::arm
