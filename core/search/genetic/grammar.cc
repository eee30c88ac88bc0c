#include "core/search/genetic/grammar.h"

#include <algorithm>
#include <array>
#include <bit>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

constexpr size_t kMostNodes = 32;
constexpr std::array kExponents{0.5,  0.5,  0.5, -0.5, -0.5, -0.5, -1.0, -1.0,
                                -1.0, -2.0, 1.5, -1.5, -3.0, 2.0,  -6.0};

// c·x as ±x, and a sum scaled so that its constant, or else its first term, has the size one.
Expr UnitLeading(const Expr& base) {
  std::vector<Expr> terms = Summands(base);
  const size_t lead = terms.back().is_constant() ? terms.size() - 1 : 0;
  const double size = std::abs(SplitCoefficient(terms[lead]).first.root().value);
  // x - 2 keeps its constant: it is a place.
  if (terms.size() > 1 && terms.back().is_constant() && terms[0].op() == Op::kVariable) return base;
  for (size_t k = 0; k < terms.size(); ++k) {
    const auto [coefficient, shape] = SplitCoefficient(terms[k]);
    const double value = coefficient.root().value / size;
    const bool exact = k == lead || (!coefficient.root().tunable && size == 1);
    terms[k] = (exact ? Expr(value) : Expr::Tunable(value)) * shape;
  }
  return Sum(terms);
}

Expr WithoutIdleConstants(const Expr& factor) {
  if (factor.op() == Op::kPow) return Pow(UnitLeading(factor.Argument()), factor.root().value);
  if (factor.op() == Op::kLog) return Log(UnitLeading(factor.Argument()));
  if (factor.op() == Op::kAdd) return UnitLeading(factor);
  if (factor.op() != Op::kExp) return factor;
  std::vector<Expr> terms = Summands(factor.Argument());
  if (terms.back().is_constant()) terms.pop_back();
  return Exp(Sum(terms));
}

}  // namespace

Grammar::Grammar(const Motion& motion, const Operators& operators)
    : n_(motion.size()), operators_(operators) {
  for (int i = 0; i < n_; ++i) lengths_ |= motion.radians[i] == 0 ? 1U << i : 0;
  std::vector<Series> all;
  for (const Piece& piece : motion.pieces) {
    for (size_t row = 2; row + 2 < piece.times.size();
         row += piece.times.size() * motion.pieces.size() / 4000 + 1) {
      Series state;
      for (int i = 0; i < n_; ++i) state.push_back(piece.Position(i, piece.times[row]));
      for (int i = 0; i < n_; ++i) state.push_back(piece.Velocity(i, piece.times[row]));
      all.push_back(std::move(state));
    }
  }
  for (size_t k = 0; k < 24; ++k) states_.push_back(all[k * 7919 % all.size()]);
  for (int k = 0; k < 2 * n_; ++k) {
    const auto [low, high] =
        std::ranges::minmax_element(all, {}, [&](const Series& state) { return state[k]; });
    states_.insert(states_.end(), {*low, *high});
  }
}

int Grammar::Another(int i, Random& random) const {
  if (n_ == 1) return i;
  return random.Chance(0.6) ? (i + 1) % n_ : (i + 1 + static_cast<int>(random.Below(n_ - 1))) % n_;
}

bool Grammar::TakesSinesOfAnglesOnly(const Expr& shape) const {
  for (size_t k = 0; k < shape.nodes().size(); ++k) {
    if (shape.nodes()[k].op != Op::kSin && shape.nodes()[k].op != Op::kCos) continue;
    const Expr wave = shape.Subtree(k);
    if (CoordinatesIn(wave, Quantity::kVelocity) != 0 || (CoordinatesIn(wave) & lengths_) != 0)
      return false;
  }
  return true;
}

Series Grammar::Values(const Expr& expr) const {
  Series values;
  for (const Series& state : states_) {
    values.push_back(Evaluate(expr, [&](Variable x) {
      return state[x.coordinate + (x.quantity == Quantity::kVelocity ? n_ : 0)];
    }));
  }
  return values;
}

Expr Grammar::Offset(const Expr& x, Random& random) const {
  const Series values = Values(x);
  const double spreads = random.Pick(std::array{0.0, 0.3, 1.0, 2.0, 4.0});
  return x + Expr::Tunable(-Mean(values) + spreads * random.Sign() * StandardDeviation(values));
}

Expr Grammar::Length(Random& random) const {
  const int i = AnyCoordinate(random);
  if (n_ == 1 || random.Chance(0.55)) return Position(i);
  const int j = Another(i, random);
  return random.Chance(0.85) ? Position(i) - Position(j) : Position(i) + Position(j);
}

Expr Grammar::SquaredLength(Random& random) const {
  if (n_ == 1 || random.Chance(0.2)) {
    const Expr x = Length(random);
    return Pow(random.Chance(0.2) ? Offset(x, random) : x, 2);
  }
  // A distance in a plane or in space: from the origin, from another place, or between two bodies.
  const int dimensions = n_ > 2 && random.Chance(n_ % 3 == 0 ? 0.6 : 0.15) ? 3 : 2;
  const int first = random.Chance(0.8)
                        ? dimensions * static_cast<int>(random.Below(n_ / dimensions))
                        : AnyCoordinate(random);
  const int other = n_ >= 2 * dimensions && random.Chance(0.6)
                        ? dimensions * (1 + static_cast<int>(random.Below(n_ / dimensions - 1)))
                        : 0;
  std::vector<Expr> squares;
  for (int d = 0; d < dimensions; ++d) {
    Expr x = Position((first + d) % n_);
    if (other != 0) x = x - Position((first + d + other) % n_);
    if (random.Chance(0.2)) x = Offset(x, random);
    squares.push_back(Pow(x, 2));
  }
  if (random.Chance(0.15))
    squares.back() =
        Expr::Tunable(Mean(Values(squares[0])) / Mean(Values(squares.back()))) * squares.back();
  return Sum(squares);
}

Expr Grammar::SquaredSpeed(Random& random) const {
  if (random.Chance(0.6)) return Pow(Velocity(AnyCoordinate(random)), 2);
  std::vector<Expr> squares(n_);
  for (int i = 0; i < n_; ++i) squares[i] = Pow(Velocity(i), 2);
  return Sum(squares);
}

Expr Grammar::Argument(Random& random) const {
  const double draw = random.Uniform();
  if (draw < 0.38) return Length(random);
  if (draw < 0.68) return SquaredLength(random);
  if (draw < 0.8) return SquaredSpeed(random);
  if (draw < 0.9) return Sqrt(SquaredLength(random));
  if (draw < 0.95) return Cos(Length(random));
  return Function(Length(random), random);
}

// x itself where it is positive, or else 1 + k·x with a k that keeps it so.
Expr Grammar::Positive(const Expr& x, Random& random) const {
  const auto [low, high] = std::ranges::minmax(Values(x));
  const bool touches_zero = x.op() == Op::kPow && x.root().value == 2;
  if (low > 0 && !touches_zero && random.Chance(0.6)) return x;
  const double share = random.Pick(std::array{0.3, 0.6, 0.85, 0.95});
  const bool falling =
      random.Chance(CoordinatesIn(x, Quantity::kVelocity) != 0 || low < 0 ? 0.5 : 0.25);
  if (falling && high > 0) return 1.0 + Expr::Tunable(-share / high) * x;
  if (low < 0) return 1.0 + Expr::Tunable(-share / low) * x;
  return 1.0 + Expr::Tunable(random.Pick(std::array{0.5, 2.0, 6.0, 20.0}) / high) * x;
}

Expr Grammar::Function(const Expr& x, Random& random) const {
  const double draw = random.Uniform();
  if (draw < 0.4) return Pow(Positive(x, random), random.Pick(kExponents));
  if (draw < 0.5) return Log(Positive(x, random));
  if (draw < 0.60)
    return Exp(Expr::Tunable(random.Pick(std::array{-8.1, -4.1, -1.3, -0.35, 0.3, 0.7, 1.3})) *
               Log(Positive(x, random)));
  const double rate =
      random.Pick(std::array{0.3, 0.6, 1.0, 1.5, 2.2, 3.2}) / StandardDeviation(Values(x));
  if (draw < 0.84) return Exp(Expr::Tunable(random.Chance(0.65) ? -rate : rate) * x);
  const Expr phase = random.Chance(0.35) ? x : Expr::Tunable(rate) * x;
  return random.Chance(0.7) ? Cos(phase) : Sin(phase);
}

Expr Grammar::Multiplier(Random& random) const {
  const int i = AnyCoordinate(random);
  const double draw = random.Uniform();
  if (draw < 0.5) return SquaredSpeed(random);
  if (draw < 0.65) return Velocity(i) * Velocity(Another(i, random));
  if (draw < 0.75 && n_ > 1) return Velocity(i);
  return draw < 0.9 ? Length(random) : Function(Argument(random), random);
}

Expr Grammar::Invent(Random& random) const {
  const Expr argument = Argument(random);
  if (random.Chance(0.15)) {
    // Two functions of one distance, as in a screened force.
    const Expr distance = random.Chance(0.5) ? argument
                          : n_ > 1           ? Sqrt(SquaredLength(random))
                                             : Length(random);
    return Function(distance, random) *
           Pow(distance, random.Pick(std::array{-1.0, -1.0, -1.0, 1.0, 2.0}));
  }
  const bool plain = random.Chance(0.1);
  const Expr function = plain ? Pow(argument, 1.0 + random.Below(4)) : Function(argument, random);
  return random.Chance(plain ? 0.5 : 0.25) ? function * Multiplier(random) : function;
}

Expr Grammar::Simple(Random& random) const {
  const bool radial = n_ > 1 && random.Chance(0.3);
  return Function(radial ? Sqrt(SquaredLength(random)) : Length(random), random);
}

Expr Grammar::Varied(const Expr& subtree, Random& random) const {
  const double draw = random.Uniform();
  if (subtree.is_constant()) {
    return Expr::Tunable(subtree.root().value *
                         random.Pick(std::array{0.5, 0.8, 1.01, 1.25, 2.0, -1.0}));
  }
  if (subtree.op() == Op::kVariable) {
    const Variable x = subtree.root().variable();
    if (draw < 0.3) return Expr(Variable{x.quantity, Another(x.coordinate, random)});
    if (draw < 0.55) return Offset(subtree, random);
    if (draw < 0.7) return Expr::Tunable(random.Pick(std::array{0.5, 1.02, 2.0})) * subtree;
    if (draw < 0.85) return subtree - Expr(Variable{x.quantity, Another(x.coordinate, random)});
  } else if (subtree.op() == Op::kPow && draw < 0.6) {
    const double exponent = subtree.root().value;
    if (draw < 0.15) return Exp(Expr::Tunable(1.05 * exponent) * Log(subtree.Argument()));
    return Pow(subtree.Argument(),
               random.Pick(std::array{exponent + 0.5, exponent - 0.5, exponent + 1, exponent - 1,
                                      -exponent, 2 * exponent, exponent / 2}));
  } else if (subtree.root().arity == 1 && draw < 0.85) {
    return Function(subtree.Argument(), random);
  } else if (subtree.root().arity > 1 && draw < 0.3) {
    return random.Pick(subtree.Children());
  } else if (subtree.op() == Op::kAdd && draw < 0.7) {
    const Expr extra = random.Chance(0.5) ? Expr(1.0) : Argument(random);
    return subtree +
           Expr::Tunable(random.Sign() * 0.05 * Rms(Values(subtree)) / Rms(Values(extra))) * extra;
  }
  return random.Chance(0.5) ? Function(subtree, random) : Argument(random);
}

Expr Grammar::Mutate(const Expr& shape, Random& random) const {
  if (random.Chance(0.2)) return shape * Multiplier(random);
  const size_t index = random.Below(shape.nodes().size());
  if (random.Chance(0.15)) {
    // Another function of the same quantity: a screened force, say.
    const Expr part = shape.Subtree(index);
    if (!part.is_constant())
      return shape *
             Function(part.op() == Op::kAdd && random.Chance(0.5) ? Sqrt(part) : part, random);
  }
  return WithSubtree(shape, index, Varied(shape.Subtree(index), random));
}

Expr Grammar::Cross(const Expr& shape, const Expr& donor, Random& random) const {
  const Expr graft = donor.Subtree(random.Below(donor.nodes().size()));
  return random.Chance(0.3) ? shape * graft
                            : WithSubtree(shape, random.Below(shape.nodes().size()), graft);
}

Expr Grammar::Partner(const Expr& shape, Random& random) const {
  const double draw = random.Uniform();
  Expr mirrored = Rewrite(shape, [](const Node& node, size_t) -> std::optional<Expr> {
    if (node.op != Op::kVariable || node.variable().quantity != Quantity::kPosition)
      return std::nullopt;
    return -Expr(node.variable());
  });
  if (draw < 0.4 && mirrored != shape) return mirrored;
  return draw < 0.85 ? Pow(shape, 2) : Mutate(shape, random);
}

std::vector<Expr> Grammar::Translations(const Expr& shape) const {
  const auto moved = [&](const std::function<int(int)>& to) {
    return Rewrite(shape, [&](const Node& node, size_t) -> std::optional<Expr> {
      if (node.op != Op::kVariable) return std::nullopt;
      const int i = to(node.variable().coordinate);
      return i >= 0 && i < n_ ? Expr(Variable{node.variable().quantity, i}) : Expr(0.0);
    });
  };
  // Past the end of a chain lies either its other end or a wall. A spring to a wall is read both
  // ways.
  std::vector<Expr> copies;
  for (int shift = 1 - n_; shift < n_; ++shift) {
    if (shift > 0) copies.push_back(moved([&](int i) { return (i + shift) % n_; }));
    if (shift != 0) copies.push_back(moved([&](int i) { return i + shift; }));
  }
  std::vector<Expr> shapes;
  for (const Expr& copy : copies) {
    for (Expr& term : Shapes(copy)) {
      if (term != shape && std::ranges::count(shapes, term) == 0) shapes.push_back(std::move(term));
    }
  }
  return shapes;
}

std::vector<Expr> Grammar::Shapes(const Expr& expr) const {
  std::vector<Expr> shapes;
  if (!IsFinite(expr)) return shapes;
  for (const Expr& summand : Summands(expr)) {
    std::vector<Expr> factors = Factors(summand);
    for (Expr& factor : factors) factor = WithoutIdleConstants(factor);
    const Expr shape = SplitCoefficient(Product(factors)).second;
    if (shape.op() == Op::kAdd) {
      for (const Expr& part : shape.Children())
        std::ranges::copy(Shapes(part), std::back_inserter(shapes));
    } else if (!shape.is_constant() && IsFinite(shape) && shape.nodes().size() <= kMostNodes &&
               operators_.Allow(shape) && TakesSinesOfAnglesOnly(shape)) {
      shapes.push_back(shape);
    }
  }
  return shapes;
}

}  // namespace leastaction
