#include "core/search/friction.h"

#include <algorithm>
#include <cmath>

namespace leastaction {

Term FrictionTerm(Expr shape) {
  return {.kind = TermKind::kDissipation, .shape = std::move(shape), .lower = 0};
}

std::vector<Term> FrictionTerms(const Motion& motion) {
  const int n = motion.size();
  std::vector<Term> terms;
  const auto add = [&](const Expr& slip) {
    for (const Expr& shape : {Pow(slip, 2), Abs(slip), Pow(Abs(slip), 3)})
      terms.push_back(FrictionTerm(shape));
  };
  Expr speed_squared;
  for (int i = 0; i < n; ++i) {
    add(Velocity(i));
    speed_squared = speed_squared + Pow(Velocity(i), 2);
  }
  for (int i = 0; i < n; ++i) {
    for (int j = i + 1; j < n; ++j) {
      if (!Commensurate(motion, i, j)) continue;
      if (j == i + 1) add(Velocity(i) - Velocity(j));
      if (n > 4) continue;
      if (j > i + 1) terms.push_back(FrictionTerm(Pow(Velocity(i) - Velocity(j), 2)));
      terms.push_back(FrictionTerm(Pow(Velocity(i) + Velocity(j), 2)));
    }
  }
  // Air drag on a point in a plane or in space.
  if ((n == 2 || n == 3) && !motion.coordinates[0].angle && Commensurate(motion, 0, 1))
    terms.push_back(FrictionTerm(Pow(speed_squared, 1.5)));
  return terms;
}

std::vector<Term> MachineFrictionTerms(const Motion& motion, int i, bool dry) {
  const Expr v = Velocity(i);
  std::vector<Term> terms{FrictionTerm(Pow(Abs(v) + v, 2)), FrictionTerm(Pow(Abs(v) - v, 2))};
  if (!dry) return terms;
  // Like 1 − exp(−v²), which has no R among our functions, its force starts as v² and levels off
  // beyond this speed.
  for (const double share : {0.1, 0.3})
    terms.push_back(
        {.kind = TermKind::kDissipation,
         .shape = Pow(Pow(Abs(v), 3) + std::pow(share * motion.scales[i].velocity, 3), 1.0 / 3),
         .upper = 0});
  return terms;
}

std::vector<Term> SelfExcitationTerms(int i, const Expr& distance) {
  const Expr square = Pow(Velocity(i), 2);
  return {{.kind = TermKind::kDissipation, .shape = square, .upper = 0},
          FrictionTerm(Pow(distance, 2) * square),
          FrictionTerm(Pow(square, 2))};
}

bool Commensurate(const Motion& motion, int i, int j) {
  constexpr double kMostRatio = 30;
  const double ratio = motion.SizeOf(i) / motion.SizeOf(j);
  return motion.coordinates[i].unit == motion.coordinates[j].unit &&
         std::max(ratio, 1 / ratio) < kMostRatio;
}

}  // namespace leastaction
