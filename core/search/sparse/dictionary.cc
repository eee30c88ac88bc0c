#include "core/search/sparse/dictionary.h"

#include <algorithm>
#include <unordered_set>

#include "core/expression/algebra.h"
#include "core/search/friction.h"

namespace leastaction {
namespace {

using Shapes = std::vector<Expr>;

void Append(Shapes& shapes, const Shapes& more, const Expr& factor = 1.0) {
  for (const Expr& shape : more) shapes.push_back(shape * factor);
}

std::vector<Term> AsTerms(std::initializer_list<Shapes> lists) {
  std::vector<Term> terms;
  std::unordered_set<Expr> seen;
  for (const Shapes& list : lists) {
    for (const Expr& expr : list) {
      Expr shape = SplitCoefficient(expr).second;
      if (!shape.is_constant() && seen.insert(shape).second)
        terms.push_back({TermKind::kLagrangian, std::move(shape)});
    }
  }
  return terms;
}

template <typename Visit>
void ForEachPair(int n, Visit visit) {
  for (int i = 0; i < n; ++i) {
    for (int j = i + 1; j < n; ++j) visit(i, j);
  }
}

}  // namespace

Dictionary::Dictionary(const Motion& motion, Series origin)
    : motion_(motion), n_(motion.size()), origin_(std::move(origin)) {}

Expr Dictionary::Distance(int i) const {
  return origin_[i] == 0 ? Position(i) : Position(i) + Expr::Tunable(-origin_[i]);
}

// The cosine and sine of Σ multiple · q, if all of them may be angles.
Shapes Dictionary::Waves(const std::vector<std::pair<int, int>>& multiples) const {
  Expr phase;
  for (const auto& [i, multiple] : multiples) {
    if (motion_.radians[i] == 0) return {};
    phase = phase + multiple * motion_.radians[i] * Position(i);
  }
  return {Cos(phase), Sin(phase)};
}

std::vector<Term> Dictionary::Masses() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i) shapes.push_back(Pow(Velocity(i), 2));
  return AsTerms({shapes});
}

std::vector<Term> Dictionary::Springs() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i) Append(shapes, {Pow(Velocity(i), 2), Pow(Distance(i), 2)});
  ForEachPair(n_, [&](int i, int j) { shapes.push_back(Distance(i) * Distance(j)); });
  return AsTerms({shapes});
}

Shapes Dictionary::Linear() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i)
    Append(shapes, {Pow(Velocity(i), 2), Position(i), Pow(Distance(i), 2)});
  ForEachPair(n_, [&](int i, int j) {
    Append(shapes, {Distance(i) * Distance(j), Position(i) * Velocity(j)});
  });
  return shapes;
}

// Springs of higher order, to the ground and between coordinates.
Shapes Dictionary::Anharmonic() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i) Append(shapes, {Pow(Distance(i), 3), Pow(Distance(i), 4)});
  ForEachPair(n_, [&](int i, int j) {
    if (!Commensurate(motion_, i, j)) return;
    const Expr stretch = Distance(i) - Distance(j);
    Append(shapes, {Pow(Position(i) - Position(j), 2), Pow(stretch, 3), Pow(stretch, 4)});
  });
  return shapes;
}

Shapes Dictionary::Polynomial() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i) Append(shapes, {Pow(Distance(i), 3), Pow(Distance(i), 4)});
  ForEachPair(n_, [&](int i, int j) {
    const Expr x = Distance(i);
    const Expr y = Distance(j);
    Append(shapes, {x, y, x * x, x * y, y * y}, x * y);
    for (int k = j + 1; k < n_; ++k) shapes.push_back(x * y * Distance(k));
  });
  return shapes;
}

// Arms whose angles are measured from one fixed direction, perhaps on a cart.
Shapes Dictionary::AbsoluteChain() const {
  Shapes shapes;
  for (int i = 0; i < n_; ++i) {
    shapes.push_back(Pow(Velocity(i), 2));
    Append(shapes, Waves({{i, 1}}));
  }
  ForEachPair(n_, [&](int i, int j) {
    for (const Shapes& waves : {Waves({{i, 1}, {j, -1}}), Waves({{i, 1}}), Waves({{j, 1}})}) {
      if (!waves.empty()) shapes.push_back(waves[0] * Velocity(i) * Velocity(j));
    }
  });
  return shapes;
}

// Arms whose angles are each measured from the arm before.
Shapes Dictionary::RelativeChain() const {
  Shapes shapes;
  for (int first = 0; first < n_ && n_ <= 4; ++first) {
    std::vector<std::pair<int, int>> joints;
    for (int last = first; last < n_; ++last) {
      joints.emplace_back(last, 1);
      const Shapes waves = Waves(joints);
      shapes.push_back(Velocity(first) * Velocity(last));
      if (first == 0) Append(shapes, waves);
      for (int i = 0; i < first && !waves.empty(); ++i) {
        for (int j = i; j <= last; ++j) shapes.push_back(waves[0] * Velocity(i) * Velocity(j));
      }
    }
  }
  return shapes;
}

// Polar and spherical coordinates, beads on wires, and the like.
Shapes Dictionary::VaryingMasses() const {
  Shapes shapes;
  for (int k = 0; k < n_; ++k) {
    const Shapes waves = Waves({{k, 1}});
    for (int i = 0; i < n_; ++i) {
      Append(shapes, {1.0, Distance(k), Pow(Distance(k), 2)}, Pow(Velocity(i), 2));
      if (waves.empty()) continue;
      Append(shapes, {waves[0], Pow(waves[1], 2)}, Pow(Velocity(i), 2));
      if (i != k) shapes.push_back(Distance(i) * waves[0]);
    }
    Append(shapes, {Position(k), Pow(Distance(k), 2)});
    Append(shapes, waves);
  }
  return shapes;
}

// Rigid bodies in Euler angles: one angle tilts the axes about which two others turn.
Shapes Dictionary::Tops() const {
  Shapes shapes;
  for (int tilt = 0; tilt < n_ && n_ == 3; ++tilt) {
    const Shapes waves = Waves({{tilt, 1}});
    shapes.push_back(Pow(Velocity(tilt), 2));
    if (waves.empty()) continue;
    const Expr first = Velocity((tilt + 1) % n_), second = Velocity((tilt + 2) % n_);
    Append(shapes, {waves[0], waves[0] * first * second});
    Append(shapes, {first * first, second * second}, Pow(waves[1], 2));
  }
  return shapes;
}

Shapes Dictionary::Everything() const {
  constexpr size_t kMostTerms = 500;
  Shapes shapes;
  const auto add = [&](const std::vector<int>& members) {
    Shapes monomials{1.0}, waves{1.0}, speeds{1.0};
    for (size_t a = 0; a < members.size(); ++a) {
      const int i = members[a];
      Append(monomials, {Distance(i)});
      Append(waves, Waves({{i, 1}}));
      Append(waves, Waves({{i, 2}}));
      if (members.size() > 1) speeds.push_back(Velocity(i));
      for (size_t b = a; b < members.size(); ++b) {
        monomials.push_back(Distance(i) * Distance(members[b]));
        speeds.push_back(Velocity(i) * Velocity(members[b]));
        if (b > a) Append(waves, Waves({{i, 1}, {members[b], -1}}));
        if (b > a) Append(waves, Waves({{i, 1}, {members[b], 1}}));
      }
    }
    for (const Expr& speed : speeds) {
      for (const Expr& wave : waves) Append(shapes, monomials, speed * wave);
    }
  };
  if (n_ == 1) add({0});
  ForEachPair(n_, [&](int i, int j) {
    if (n_ <= 4 || j == i + 1) add({i, j});
  });
  std::ranges::stable_sort(shapes, {}, Complexity);
  if (shapes.size() > kMostTerms) shapes.resize(kMostTerms);
  return shapes;
}

std::vector<std::vector<Term>> Dictionary::Families() const {
  Shapes springs = Linear();
  std::erase_if(springs, [](const Expr& shape) { return shape.op() == Op::kMul; });
  Shapes pendulums = springs;
  for (int i = 0; i < n_; ++i) Append(pendulums, Waves({{i, 1}}));
  ForEachPair(n_, [&](int i, int j) {
    Append(pendulums, Waves({{i, 1}, {j, -1}}));
    if (Commensurate(motion_, i, j)) pendulums.push_back(Pow(Position(i) - Position(j), 2));
  });
  // Feeding and draining are each of no use alone on a limit cycle.
  std::vector<Term> excited = AsTerms({springs});
  for (int i = 0; i < n_; ++i)
    std::ranges::copy(SelfExcitationTerms(i, Distance(i)), std::back_inserter(excited));
  return {std::move(excited),
          AsTerms({Linear()}),
          AsTerms({Linear(), Polynomial()}),
          AsTerms({springs, Anharmonic()}),
          AsTerms({pendulums}),
          AsTerms({AbsoluteChain()}),
          AsTerms({RelativeChain()}),
          AsTerms({VaryingMasses()}),
          AsTerms({Tops()})};
}

std::vector<Term> Dictionary::Tier(int tier) const {
  Shapes constant = Linear();
  Append(constant, Anharmonic());
  Shapes pairs = Polynomial();
  for (int i = 0; i < n_; ++i) {
    const Shapes waves = Waves({{i, 1}});
    Append(constant, waves);
    Append(pairs, {Pow(Distance(i), 5), Pow(Distance(i), 6)});
    for (int k = 0; k < n_ && !waves.empty(); ++k) {
      Append(pairs, {waves[1], Pow(waves[0], 2)}, Pow(Velocity(k), 2));
      if (k != i) Append(pairs, {Velocity(k) * waves[0], Distance(k) * waves[1]});
    }
    if (!waves.empty()) pairs.push_back(Pow(waves[1], 2));
  }
  ForEachPair(n_, [&](int i, int j) {
    const Expr speeds = Velocity(i) * Velocity(j);
    constant.push_back(speeds);
    Append(constant, Waves({{i, 1}, {j, -1}}));
    Append(pairs, Waves({{i, 1}, {j, 1}}));
    for (const Shapes& waves : {Waves({{i, 1}, {j, -1}}), Waves({{i, 1}}), Waves({{j, 1}})})
      Append(pairs, waves, speeds);
    Append(pairs, {Distance(i), Distance(j), Distance(i) * Distance(j)}, speeds);
    if (Commensurate(motion_, i, j))
      pairs.push_back(Pow(Pow(Distance(i), 2) + Pow(Distance(j), 2), 2));
  });
  if (tier == 0) return AsTerms({constant});
  return AsTerms({constant, AbsoluteChain(), VaryingMasses(), RelativeChain(), Tops(), pairs,
                  tier > 1 ? Everything() : Shapes()});
}

}  // namespace leastaction
