#include "core/select/pool.h"

#include <algorithm>
#include <bit>
#include <numbers>

#include "core/estimate/shooting/segment.h"
#include "core/estimate/signals.h"
#include "core/expression/algebra.h"
#include "core/search/forces.h"
#include "core/search/friction.h"
#include "core/search/price.h"

namespace leastaction {
namespace {

// The coordinate less the origin that the model measures it from. Powers about a far zero would all
// look alike, so then it is the mean.
Expr Distance(const Motion& motion, const Model& model, int i) {
  for (const Term& term : model.terms) {
    for (const Expr& factor : Factors(term.shape)) {
      Expr base = factor.op() == Op::kPow ? factor.Argument() : factor;
      if (term.kind == TermKind::kLagrangian && base.op() == Op::kAdd &&
          (base - Position(i)).is_constant())
        return base;
    }
  }
  const Scale& scale = motion.scales[i];
  return std::abs(scale.mean) > scale.position / 2 ? Position(i) - scale.mean : Position(i);
}

// As a wheel does, which no spring holds.
bool RunsOn(const Motion& motion, int i) {
  return motion.scales[i].position > 2 * motion.SizeOf(i);
}

bool IsInverseDistance(const Term& term) {
  return term.shape.op() == Op::kPow && term.shape.root().value < 0 &&
         std::popcount(CoordinatesIn(term.shape)) > 1;
}

// f(q) v²
bool IsVaryingMass(const Term& term) {
  const std::vector<Expr> factors = Factors(term.shape);
  return term.kind == TermKind::kLagrangian && term.coefficient > 0 && factors.size() > 1 &&
         // As friction, an odd power would feed energy in on one side.
         std::ranges::all_of(
             factors, [](const Expr& f) { return f.op() == Op::kPow && f.root().value == 2; }) &&
         std::ranges::any_of(factors, [](const Expr& factor) {
           return factor.op() == Op::kPow && factor.Argument().op() == Op::kVariable &&
                  CoordinatesIn(factor, Quantity::kVelocity) != 0;
         });
}

// Over a narrow range many functions do for a mass that varies, or for a pull on two coordinates.
// These are those of polar and spherical coordinates.
void AddTextbookForms(const Motion& motion, const Term& term, std::vector<Expr>& shapes) {
  const uint32_t placed = CoordinatesIn(term.shape, Quantity::kPosition);
  const uint32_t moving = CoordinatesIn(term.shape, Quantity::kVelocity);
  if (term.kind != TermKind::kLagrangian || std::popcount(placed | moving) != 2 ||
      std::popcount(moving) > 1)
    return;
  for (int k = 0; k < motion.size(); ++k) {
    if ((placed & ~moving) >> k & 1) {
      const int other = std::countr_zero((placed | moving) & ~(1U << k));
      if (moving != 0) shapes.push_back(Pow(Position(k) * Velocity(other), 2));
      if (moving != 0 && motion.radians[k] == 1)
        shapes.push_back(Pow(Sin(Position(k)) * Velocity(other), 2));
      if (moving == 0 && motion.radians[other] == 1 && (motion.named_angles >> k & 1) == 0)
        shapes.push_back(Position(k) * Cos(Position(other)));
    }
  }
}

double Reach(const Scale& scale) {
  return std::max(scale.highest - scale.mean, scale.mean - scale.lowest);
}

// Bounded so that it stays slight where its shape is `largest`.
Term SensorTerm(const Motion& motion, int i, const Expr& shape, double largest) {
  const double bound =
      policy::kMostSensorBend * std::min(Reach(motion.scales[i]), 2 * motion.SizeOf(i)) / largest;
  return {.kind = TermKind::kSensor, .shape = shape, .column = i, .lower = -bound, .upper = bound};
}

// An encoder that goes round is off its axis; any other sensor is a little bent over its range.
void AddSensorBends(const Motion& motion, int i, std::vector<Term>& terms) {
  const Scale& scale = motion.scales[i];
  const bool sensed = motion.coordinates[i].measure != Measure::kPosition;
  if (motion.radians[i] == 1 && Reach(scale) > std::numbers::pi && !sensed) {
    for (const Expr& wave : {Sin(Position(i)), Cos(Position(i))})
      terms.push_back(SensorTerm(motion, i, wave, 1));
    return;
  }
  for (const double power : {2, 3})
    terms.push_back(SensorTerm(
        motion, i,
        Pow(sensed ? SplitCoefficient(motion.Shown(i)).second : Position(i) - scale.mean, power),
        std::pow(Reach(scale) / motion.gains[i], power)));
}

// As a swing dies away, a zero that drifts looks like a lopsided spring.
void AddSensorDrifts(const Motion& motion, std::vector<Term>& terms) {
  double end = 0;
  for (const Piece& piece : motion.pieces) end = std::max(end, piece.times.back());
  if (motion.coordinates[0].measure != Measure::kPosition || motion.pushed() ||
      motion.pieces[0].seconds() < policy::kManySwings * SegmentSeconds(motion))
    return;
  for (const double power : {1, 2}) {
    const double bound = policy::kMostSensorDrift * motion.SizeOf(0) / std::pow(end, power);
    terms.push_back(
        {.kind = TermKind::kSensor, .shape = Pow(Time(), power), .lower = -bound, .upper = bound});
  }
}

}  // namespace

Pool::Pool(const SearchContext& context, const Operators& operators, const Front& front)
    : context_(context), operators_(operators) {
  const size_t most = 6 + 3 * static_cast<size_t>(context.form.coordinates());
  const WeakFit& knee = front.Knee();
  for (const WeakFit* member : front.Members()) {
    if (member->columns.size() + 1 < knee.columns.size()) continue;
    for (const Term& term : member->Terms()) {
      const bool known = knee.Has(term) || std::ranges::any_of(terms_, [&](const Term& t) {
                           return t.SameShape(term);
                         });
      if (term.kind == TermKind::kLagrangian && !known && terms_.size() < most)
        terms_.push_back(term);
    }
  }
  std::ranges::copy(knee.Terms(), std::back_inserter(terms_));
  std::ranges::copy(OptionalTerms(context), std::back_inserter(terms_));
}

std::vector<Term> Pool::For(const Model& model) const {
  const Motion& motion = context_.motion();
  const int n = motion.size();
  std::vector<Expr> shapes;
  std::vector<Term> terms = terms_;
  const uint32_t angles = Price(model.terms).angles;
  for (const Term& term : model.terms) {
    // Air resists the motion of each mass, however that depends on the coordinates.
    if (IsVaryingMass(term) && !context_.prior.frictionless)
      terms.push_back(FrictionTerm(term.shape));
    AddTextbookForms(motion, term, shapes);
    if (const std::optional<Term> other = OtherPhase(term)) terms.push_back(*other);
  }
  for (int i = 0; i < n; ++i) {
    AddSensorBends(motion, i, terms);
    // An encoder's zero is seldom exactly at the vertical, and a rate sensor has a bias.
    if ((angles >> i & 1) != 0 || motion.coordinates[i].measure != Measure::kPosition ||
        (motion.forced() && !IsLinear(model)))
      terms.push_back(SensorTerm(motion, i, 1.0, 1));
    // A gyroscope that is askew, or a ring from a part of its arc, has a scale of its own.
    if ((angles >> i & 1) != 0 && motion.coordinates[i].derived &&
        Reach(motion.scales[i]) > policy::kArcForSlant)
      terms.push_back({.kind = TermKind::kSensor,
                       .shape = SplitCoefficient(motion.Shown(i)).second,
                       .column = i,
                       .lower = -policy::kMostSensorScale * motion.gains[i],
                       .upper = policy::kMostSensorScale * motion.gains[i]});
    if (motion.forced()) {
      // An input's offset, or dry friction that differs between the two directions.
      shapes.push_back(Position(i));
      const bool dry = std::ranges::any_of(
          model.terms, [&](const Term& t) { return t.SameShape(FrictionTerm(Abs(Velocity(i)))); });
      if (!context_.prior.frictionless)
        std::ranges::copy(MachineFrictionTerms(motion, i, dry), std::back_inserter(terms));
    }
    // Beside a pull that depends on distance, a spring along one axis only mimics a further body.
    if (RunsOn(motion, i) || std::ranges::any_of(model.terms, IsInverseDistance)) continue;
    const Expr x = Distance(motion, model, i);
    shapes.insert(shapes.end(), {Position(i), Pow(x, 2), Pow(x, 4)});
    if (const Expr angle = motion.radians[i] * Position(i); !angle.is_zero())
      shapes.insert(shapes.end(), {Cos(angle), Sin(angle)});
    for (int j = i + 1; j < std::min(n, i + 3); ++j) {
      shapes.push_back(x * Distance(motion, model, j));
      if (j == i + 1 && Commensurate(motion, i, j))
        shapes.push_back(Pow(Position(i) - Position(j), 2));
    }
    if (n > 1) continue;
    shapes.push_back(Pow(x, 3));
    AddSensorDrifts(motion, terms);
    if (!context_.prior.frictionless)
      std::ranges::copy(SelfExcitationTerms(i, x), std::back_inserter(terms));
  }
  for (const Expr& shape : shapes) {
    if (operators_.Allow(shape) && !MovesUnseenZero(motion, {TermKind::kLagrangian, shape}))
      terms.push_back({TermKind::kLagrangian, shape});
  }
  return terms;
}

std::vector<Term> NuisanceTerms(const Motion& motion, const Model& model) {
  const Price price(model.terms);
  std::vector<Term> terms;
  for (int i = 0; i < motion.size(); ++i) {
    AddSensorBends(motion, i, terms);
    // A cosine with a fitted scale has a free quartic already.
    const bool scaled = price.exotic && (price.angles >> i & 1) != 0 && motion.radians[i] == 0;
    if (!RunsOn(motion, i) && !scaled)
      terms.push_back({TermKind::kLagrangian, Pow(Distance(motion, model, i), 4)});
  }
  return terms;
}

bool IsFaintBend(const Term& term) {
  return IsBend(term) && term.shape.nodes().size() > 1 && std::isfinite(term.upper) &&
         std::abs(term.coefficient) * policy::kMostSensorBend <
             term.upper * policy::kLeastSensorBend;
}

bool IsFaintZero(const Motion& motion, const Term& term) {
  return term.kind == TermKind::kSensor && term.shape.is_constant() &&
         std::abs(term.coefficient) < policy::kLeastZero * motion.scales[term.column].noise;
}

Model Widened(const Model& model, const std::vector<Term>& pool) {
  Model wide = model;
  const Series constants = TunableMagnitudes(model.terms);
  for (Term term : pool) {
    const auto is_known = [&](double constant) {
      return std::ranges::count(constants, constant) > 0;
    };
    // A constant of its own inside a term at zero would have no effect to be fitted by.
    if (std::ranges::any_of(wide.terms, [&](const Term& t) { return t.SameShape(term); }) ||
        !std::ranges::all_of(TunableMagnitudes({term}), is_known))
      continue;
    term.coefficient = 0;
    term.fixed = false;
    wide.terms.push_back(std::move(term));
  }
  return wide;
}

}  // namespace leastaction
