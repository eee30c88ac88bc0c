#include "core/search/price.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <map>
#include <set>

#include "core/expression/algebra.h"
#include "core/policy.h"

namespace leastaction {
namespace {

bool IsWave(const Expr& expr) { return Contains(expr, Op::kSin) || Contains(expr, Op::kCos); }

double PowerOf(const Expr& factor) { return factor.op() == Op::kPow ? factor.root().value : 1; }

// Anything but low powers of sums, and of sines and cosines with no fitted rate.
bool IsExotic(const Expr& factor) {
  const double power = PowerOf(factor);
  if (power < 0 || power != std::round(power) || Contains(factor, Op::kExp) ||
      Contains(factor, Op::kLog))
    return true;
  const Expr base = factor.op() == Op::kPow ? factor.Argument() : factor;
  const bool wave = base.op() == Op::kSin || base.op() == Op::kCos;
  return power > (wave ? 2 : 4) ||
         std::ranges::any_of(Summands(wave ? base.Argument() : base), [](const Expr& part) {
           const auto [factor_of_part, rest] = SplitCoefficient(part);
           return !rest.is_constant() &&
                  (factor_of_part.root().tunable || rest.op() != Op::kVariable);
         });
}

bool IsRare(const Expr& shape) {
  if (shape.op() != Op::kMul) return false;
  const size_t rates = std::ranges::count_if(shape.nodes(), [](const Node& node) {
    return node.op == Op::kVariable && node.variable().quantity == Quantity::kVelocity;
  });
  const auto is_rate = [](const Expr& factor) {
    return factor.op() == Op::kVariable && CoordinatesIn(factor, Quantity::kVelocity) != 0;
  };
  return CoordinatesIn(shape, Quantity::kPosition) == 0 ||
         (rates == 1 && std::ranges::any_of(Factors(shape), is_rate));
}

// The magnitudes of the tunable constants that stand in sums.
Series Origins(const Expr& shape) {
  Series origins;
  const std::span<const Node> nodes = shape.nodes();
  // A sum's constant is its last operand.
  for (size_t k = 1; k < nodes.size(); ++k) {
    if (nodes[k].op == Op::kAdd && nodes[k - 1].tunable)
      origins.push_back(std::abs(nodes[k - 1].value));
  }
  return origins;
}

double FrictionPrice(const Term& term) {
  if (term.FeedsEnergy() || term.IsFrictionDip()) return policy::kSelfExcitationPrice;
  const bool on_sum = Contains(term.shape, Op::kAdd) && !Contains(term.shape, Op::kMul);
  const double power = PowerOf(term.shape);
  if (on_sum || (Contains(term.shape, Op::kAdd) && Contains(term.shape, Op::kAbs)) || power > 3 ||
      CoordinatesIn(term.shape, Quantity::kPosition) != 0)
    return policy::kRareFrictionPrice;
  return (power == 2 ? policy::kViscousPrice : policy::kOtherFrictionPrice) +
         policy::kSymbolPrice / 4 * Complexity(term.shape);
}

bool IsPackedSeries(const Expr& shape) {
  const double power = PowerOf(shape);
  return power >= 3 && power == std::round(power) &&
         std::ranges::any_of(Summands(shape.Argument()), [](const Expr& part) {
           return !part.is_constant() && SplitCoefficient(part).first.root().tunable;
         });
}

// A power of one distance, up to the fourth.
bool IsLowPower(const Expr& shape) {
  return CoordinatesIn(shape, Quantity::kVelocity) == 0 && shape.op() == Op::kPow &&
         !IsWave(shape) && !IsExotic(shape);
}

// The most terms of L that involve the same variables in the same way. The sine beside a cosine is
// only its phase, and a linear term only an origin, so neither counts. A quartic is a law.
size_t LongestSeries(const std::vector<Term>& terms) {
  std::map<std::pair<uint32_t, uint32_t>, std::set<Expr>> groups;
  for (const Term& term : terms) {
    if (term.kind != TermKind::kLagrangian || term.shape.op() == Op::kVariable) continue;
    auto& group = groups[{CoordinatesIn(term.shape, Quantity::kPosition),
                          CoordinatesIn(term.shape, Quantity::kVelocity)}];
    group.insert(term.shape.op() == Op::kSin ? Cos(term.shape.Argument()) : term.shape);
    // (1 + k*x**2)**6 is a series too, written short.
    if (IsPackedSeries(term.shape)) group.insert(-term.shape);
  }
  size_t longest = 0;
  for (const auto& [variables, group] : groups) {
    if (!std::ranges::all_of(group, IsLowPower)) longest = std::max(longest, group.size());
  }
  return longest;
}

// Whether the potential has waves of one angle alone at two rates.
bool HasOvertone(const std::vector<Term>& terms, int i) {
  std::vector<Term> waves;
  std::ranges::copy_if(terms, std::back_inserter(waves), [&](const Term& term) {
    return CoordinatesIn(term.shape) == 1U << i && IsWave(term.shape) &&
           CoordinatesIn(term.shape, Quantity::kVelocity) == 0;
  });
  return LongestSeries(waves) > 1;
}

// Few laws read a coordinate both as an angle and in high powers, but stand-ins often do.
bool MixesAnglesAndPowers(const std::vector<Term>& terms) {
  uint32_t powers = 0;
  for (const Term& term : terms) {
    const std::vector<Expr> factors = Factors(term.shape);
    for (const Expr& factor : factors) {
      if (term.kind == TermKind::kLagrangian && !IsWave(factor) &&
          PowerOf(factor) + factors.size() > 3)
        powers |= CoordinatesIn(factor, Quantity::kPosition);
    }
  }
  return (Price(terms).angles & powers) != 0;
}

// A kinetic energy is quadratic, or a root. Higher powers of a rate, and other functions of it, can
// trade with the potential on one orbit.
bool HasHighPowerOfRate(const Term& term) {
  return term.kind == TermKind::kLagrangian &&
         std::ranges::any_of(Factors(term.shape), [](const Expr& factor) {
           return (PowerOf(factor) > 2 || IsWave(factor) || Contains(factor, Op::kExp) ||
                   Contains(factor, Op::kLog)) &&
                  CoordinatesIn(factor, Quantity::kVelocity) != 0;
         });
}

// Between two speeds, drag imitates a delay or a limit on the current. But every motor has a back
// voltage, which acts as viscous friction.
bool IsMotorWithOnlyDrag(const Model& model) {
  const auto has = [&](const Expr& shape) {
    return std::ranges::any_of(model.terms, [&](const Term& term) {
      return term.SameShape({TermKind::kDissipation, shape});
    });
  };
  return model.coordinates[0].motor && has(Pow(Abs(Velocity(0)), 3)) && !has(Pow(Velocity(0), 2));
}

}  // namespace

Price::Price(const Term& term) : constants(TunableMagnitudes({term})) {
  if (!constants.empty()) origins = Origins(term.shape);
  if (term.kind == TermKind::kDissipation || term.kind == TermKind::kSensor) {
    own = term.kind == TermKind::kDissipation ? FrictionPrice(term)
          : term.shape.is_constant()          ? policy::kOriginPrice
                                              : policy::kSensorPrice;
    return;
  }
  if (CoordinatesIn(term.shape, Quantity::kInput) != 0) {
    own = policy::kInputPrice;
    return;
  }
  // A factor in front of a sum does not make one term of it.
  double parts = 1;
  for (const Expr& factor : Factors(term.shape)) {
    if (factor.op() == Op::kAdd)
      parts *= std::ranges::count_if(Summands(factor), std::not_fn(&Expr::is_constant));
    if (term.kind != TermKind::kLagrangian) continue;
    (IsWave(factor) ? angles : lengths) |= CoordinatesIn(factor, Quantity::kPosition);
    exotic |= factor.nodes().size() > 1 && IsExotic(factor);
  }
  own = policy::kTermPrice * parts + policy::kSymbolPrice * Complexity(term.shape);
  if (term.shape.op() == Op::kVariable) linear = lengths;
  if (!exotic && angles == 0 && constants.empty() && !Contains(term.shape, Op::kAdd) &&
      CoordinatesIn(term.shape, Quantity::kVelocity) == 0 && !IsLinear({{}, {term}}))
    raw_powers = lengths;
  if (PowerOf(term.shape) == 2 && std::has_single_bit(lengths)) squared = lengths;
  varying_masses = CoordinatesIn(term.shape, Quantity::kPosition) != 0 &&
                   CoordinatesIn(term.shape, Quantity::kVelocity) != 0;
  if (IsRare(term.shape)) own += policy::kRareTermPrice;
  if (term.shape.op() == Op::kSin) sines.push_back(term.shape.Argument().Hash());
  if (term.shape.op() == Op::kCos) cosines.push_back(term.shape.Argument().Hash());
}

Price::Price(const std::vector<Term>& terms) {
  for (const Term& term : terms) *this += Price(term);
}

Price& Price::operator+=(const Price& other) {
  own += other.own;
  varying_masses += other.varying_masses;
  for (const double constant : other.constants) {
    if (std::ranges::count(constants, constant) == 0) constants.push_back(constant);
  }
  origins.insert(origins.end(), other.origins.begin(), other.origins.end());
  linear |= other.linear;
  squared |= other.squared;
  raw_powers |= other.raw_powers;
  angles |= other.angles;
  lengths |= other.lengths;
  sines.insert(sines.end(), other.sines.begin(), other.sines.end());
  cosines.insert(cosines.end(), other.cosines.begin(), other.cosines.end());
  exotic |= other.exotic;
  return *this;
}

double Price::Total(const Motion& motion) const {
  double total = own + (motion.size() == 1 ? varying_masses * policy::kVaryingMassPrice : 0);
  total -= (policy::kTermPrice - policy::kOriginPrice - policy::kSymbolPrice) *
           std::popcount(linear & squared & ~angles);
  for (const double constant : constants)
    total +=
        std::ranges::count(origins, constant) > 0 ? policy::kOriginPrice : policy::kConstantPrice;
  for (const size_t sine : sines)
    total -= policy::kOffsetDiscount * std::ranges::count(cosines, sine);
  for (int i = 0; i < motion.size(); ++i) {
    const bool wide = motion.radians[i] * (motion.scales[i].highest - motion.scales[i].lowest) >
                      2 * policy::kSmallSwing;
    if (((angles | (wide ? motion.named_angles : 0)) & lengths) >> i & 1)
      total += policy::kAngleAsLengthPrice +
               (motion.size() == 1 && (angles & lengths) != 0 ? policy::kLoneMixturePrice : 0);
    // A zero that the motion never comes near is a sensor's. A power about it hides a whole series.
    const Scale& scale = motion.scales[i];
    if ((raw_powers >> i & 1) != 0 && std::abs(scale.mean) > scale.highest - scale.lowest)
      total += policy::kExoticPrice;
    if ((angles & ~motion.named_angles) >> i & 1)
      total += policy::kGuessedAnglePrice * (motion.radians[i] == 1 ? 1 : 2);
  }
  return total;
}

// The more a model looks like a series, the steeper the cliff before it has to be.
bool IsStandIn(const std::vector<Term>& terms, int coordinates, double cliff) {
  const size_t n = coordinates;
  const size_t count = CountLagrangianTerms(terms);
  const size_t series = LongestSeries(terms);
  // All masses, and four terms of the potential for each coordinate.
  const size_t usual_most = n * (n + 1) / 2 + 4 * n;
  if (series > 4 || count > 2 * usual_most) return true;
  if (series == 4 || MixesAnglesAndPowers(terms) || std::ranges::any_of(terms, HasHighPowerOfRate))
    return cliff < policy::kExactCliff;
  return (series == 3 || count > usual_most) && cliff < policy::kSteepCliff;
}

bool IsLinear(const Model& model) {
  return std::ranges::all_of(model.terms, [](const Term& term) {
    double degree = 0;
    for (const Expr& factor : Factors(term.shape))
      degree += factor.op() == Op::kPow ? factor.root().value : 1;
    return term.kind != TermKind::kLagrangian || degree <= 2;
  });
}

bool IsDrift(const Term& term) {
  return term.kind == TermKind::kSensor && Contains(term.shape, Variable{Quantity::kTime});
}

bool IsBend(const Term& term) {
  return term.kind == TermKind::kSensor && !term.shape.is_constant() && !IsDrift(term);
}

bool IsLopsided(const Model& model) {
  return std::ranges::any_of(model.terms, [](const Term& t) {
    return t.kind == TermKind::kLagrangian && PowerOf(t.shape) == 3;
  });
}

bool IsStrayLimiter(const Term& term, const Model& model) {
  return model.size() == 1 && term.kind == TermKind::kDissipation &&
         (term.shape == Pow(Velocity(0), 4) ||
          CoordinatesIn(term.shape, Quantity::kPosition) != 0) &&
         std::ranges::none_of(model.terms, &Term::FeedsEnergy);
}

bool IsOutlandish(const Model& model) {
  if (IsMotorWithOnlyDrag(model) ||
      std::ranges::any_of(model.terms, [&](const Term& t) { return IsStrayLimiter(t, model); }))
    return true;
  for (int i = 0; i < model.size(); ++i) {
    if (HasOvertone(model.terms, i)) return true;
  }
  const Price price(model.terms);
  const bool bent = std::ranges::any_of(
      model.terms, [](const Term& t) { return IsBend(t) && t.shape.op() == Op::kPow; });
  const bool harmonics = price.angles != 0 && LongestSeries(model.terms) > 1;
  return model.size() == 1 &&
         (price.varying_masses > 0 || (price.angles & price.lengths) != 0 || harmonics ||
          (bent && (IsLopsided(model) || std::ranges::any_of(model.terms, IsDrift))));
}

size_t CountLagrangianTerms(const std::vector<Term>& terms) {
  return std::ranges::count(terms, TermKind::kLagrangian, &Term::kind);
}

}  // namespace leastaction
