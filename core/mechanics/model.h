// A model is a Lagrangian L(q, v), a dissipation function R(q, v) and applied forces Q:
//
//   d/dt ∂L/∂v − ∂L/∂q + ∂R/∂v = Q
#pragma once

#include <cmath>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "core/expression/expr.h"
#include "core/expression/print.h"
#include "core/reading/recording.h"

namespace leastaction {

enum class TermKind : uint8_t {
  kLagrangian,
  kDissipation,
  // These two occur only during a fit. Its result holds them as Model::forces and Model::sensors.
  kForce,   // Work, Σ Qᵢqᵢ.
  kSensor,  // What a column shows beside its coordinate.
};

struct Term {
  bool SameShape(const Term& other) const {
    return kind == other.kind && column == other.column && FeedsEnergy() == other.FeedsEnergy() &&
           shape == other.shape;
  }
  // Stribeck's: what dry friction loses once the contact slides.
  bool IsFrictionDip() const {
    return kind == TermKind::kDissipation && shape.op() == Op::kPow && shape.root().value < 1;
  }
  bool FeedsEnergy() const {
    return kind == TermKind::kDissipation && upper == 0 && !IsFrictionDip();
  }
  bool IsDryFriction() const { return kind == TermKind::kDissipation && shape.op() == Op::kAbs; }

  TermKind kind = TermKind::kLagrangian;
  Expr shape;
  double coefficient = 0;
  double standard_error = 0;  // Zero where none was estimated.
  bool fixed = false;         // Set by the user or by the choice of scale, not fitted.
  int column = 0;             // The coordinate whose column a kSensor term belongs to.
  double lower = -INFINITY, upper = INFINITY;  // Bounds on the coefficient.
};

// A fitted number inside terms, such as the k of exp(-k*x).
struct InnerConstant {
  double value = 0;
  double standard_error = 0;
};

// A part of L with a name, where L is too long written out. It may name earlier ones.
struct Definition {
  std::string name;
  Expr expression;
};

std::vector<std::string> NamesOf(const std::vector<Definition>& definitions);

// One joint of a serial arm, as an engineer would list it. L, R and Q already say all of this.
struct ArmJoint {
  struct Number {
    std::string symbol, unit;
    double value = 0;
    double standard_error = 0;  // Zero for one that was not fitted.
  };

  int coordinate = 0;
  // Its frame is that of the link before, turned by `zero` about z, shifted by x, y and z, turned
  // by `twist` about x, and then by its own angle about z. In that order, in degrees and metres.
  std::vector<Number> placement;
  bool placed = true;              // False where other chains fit as well.
  std::vector<Number> parameters;  // Of its link and its drive.
};

struct Model {
  int size() const { return static_cast<int>(coordinates.size()); }
  Expr Total(TermKind kind) const;
  std::string Text(TermKind kind, PrintOptions options = {}) const;

  std::vector<Coordinate> coordinates;
  std::vector<Term> terms;
  std::vector<InnerConstant> constants;
  // Q, for each coordinate. If empty, each coordinate with a measured force has just that.
  std::vector<Expr> forces;
  std::vector<Sensor> sensors;
  std::vector<Input> inputs;  // Those that the forces name.
  // The terms of the forces, for their error bars. Each acts on the coordinate `column`.
  std::vector<Term> force_terms;
  double force_step = 0;  // Between the rows of the measured forces; zero where unknown.
  // Only the forecasts, scores, exports and printers know of these, and no search or shooting.
  std::vector<Definition> definitions;
  std::vector<ArmJoint> joints;  // From the base.
};

// Q, wherever the model holds it.
std::vector<Expr> AppliedForces(const Model& model);

std::vector<Term> SplitIntoTerms(const Expr& sum, TermKind kind);

// Kinetic terms first, then potentials, then friction; each by coordinate.
void SortTerms(std::vector<Term>& terms);

// Tunable constants of equal magnitude are one parameter, wherever they stand.
Series TunableMagnitudes(const std::vector<Term>& terms);
Expr ReplaceMagnitudes(const Expr& shape, const Series& from, const Series& to,
                       bool tunable = true);

// The terms with one such constant changed, and simplified again.
std::vector<Term> WithConstant(const std::vector<Term>& terms, double from, double to,
                               bool tunable);

// The small multiple of a half that is within 3 % of `value`, if there is one.
std::optional<double> NearestSimpleNumber(double value);

// The terms and inner constants that a reader has to take in.
int CountParameters(const std::vector<Term>& terms);

// The sets of coordinates, as masks, that no term couples to one another.
std::vector<uint32_t> UncoupledParts(const std::vector<Term>& terms, int coordinates);

}  // namespace leastaction
