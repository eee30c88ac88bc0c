// Expressions as values, stored as flat postfix vectors:
//
//   E := constant | variable | E + … + E | E * … * E | E ** constant
//      | sin(E) | cos(E) | exp(E) | log(E) | Abs(E) | sign(E)
//
// Division and square roots are powers. Every way to build an expression leaves it canonical: sums
// and products flattened and sorted, like terms merged, constants folded.
#pragma once

#include <algorithm>
#include <compare>
#include <cstdint>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace leastaction {

enum class Op : uint8_t {
  kConstant,
  kVariable,
  kAdd,
  kMul,
  kPow,
  kSin,
  kCos,
  kExp,
  kLog,
  kAbs,
  kSign
};

enum class Quantity : uint8_t {
  kPosition,
  kVelocity,
  kAcceleration,
  kForce,  // Measured, on that coordinate.
  kInput,  // Measured, and acting as the model's forces say.
  kTime,
  kDefinition,  // A part of L with a name of its own; see Model::definitions.
  kParameter,
};

inline constexpr int kMaxDefinitions = 256;

struct Variable {
  Quantity quantity = Quantity::kPosition;
  int coordinate = 0;  // Or the number of the input, definition or parameter.

  int id() const { return FirstId(quantity) + coordinate; }
  static Variable FromId(int id) {
    const Quantity quantity = id >= FirstId(Quantity::kParameter)
                                  ? Quantity::kParameter
                                  : std::min(static_cast<Quantity>(id / 64), Quantity::kDefinition);
    return {quantity, id - FirstId(quantity)};
  }
  static constexpr int FirstId(Quantity quantity) {
    return 64 * static_cast<int>(quantity) +
           (quantity == Quantity::kParameter ? kMaxDefinitions : 0);
  }
  bool operator==(const Variable&) const = default;
};

struct Node {
  Op op = Op::kConstant;
  bool tunable = false;  // A constant that was fitted, not part of the structure.
  uint16_t arity = 0;
  uint32_t size = 1;  // Nodes in the subtree that ends here.
  double value = 0;   // The constant, the variable's id or the exponent.

  Variable variable() const { return Variable::FromId(static_cast<int>(value)); }
};

class Expr {
 public:
  Expr(double constant = 0) : nodes_{{.value = constant}} {}  // NOLINT(*-explicit-constructor)
  explicit Expr(Variable v) : nodes_{{.op = Op::kVariable, .value = static_cast<double>(v.id())}} {}
  static Expr Tunable(double constant);

  std::span<const Node> nodes() const { return nodes_; }
  const Node& root() const { return nodes_.back(); }
  Op op() const { return root().op; }
  bool is_constant() const { return op() == Op::kConstant; }
  bool is_zero() const { return is_constant() && root().value == 0; }

  // The subexpression whose root is nodes()[index].
  Expr Subtree(size_t index) const;
  std::vector<Expr> Children() const;
  Expr Argument() const { return Subtree(nodes_.size() - 2); }

  size_t Hash() const;
  std::weak_ordering operator<=>(const Expr& other) const;
  bool operator==(const Expr& other) const { return std::is_eq(*this <=> other); }

 private:
  static Expr Join(Op op, std::span<const Expr> children, double value = 0);
  friend Expr Sum(const std::vector<Expr>& terms);
  friend Expr Product(const std::vector<Expr>& factors);
  friend Expr Pow(const Expr& base, double exponent);
  friend Expr Apply(Op function, const Expr& argument);
  friend std::pair<Expr, Expr> SplitCoefficient(const Expr& term);

  std::vector<Node> nodes_;
};

Expr Sum(const std::vector<Expr>& terms);
Expr Product(const std::vector<Expr>& factors);
Expr Pow(const Expr& base, double exponent);
Expr Apply(Op function, const Expr& argument);

// A term as (constant, rest). The rest of a constant is 1.
std::pair<Expr, Expr> SplitCoefficient(const Expr& term);

// What `function`, one of kSin … kSign, makes of a number.
double ApplyToNumber(Op function, double x);

inline Expr Position(int i) { return Expr(Variable{Quantity::kPosition, i}); }
inline Expr Velocity(int i) { return Expr(Variable{Quantity::kVelocity, i}); }
inline Expr Acceleration(int i) { return Expr(Variable{Quantity::kAcceleration, i}); }
inline Expr Force(int i) { return Expr(Variable{Quantity::kForce, i}); }
inline Expr InputAt(int k) { return Expr(Variable{Quantity::kInput, k}); }
inline Expr Time() { return Expr(Variable{Quantity::kTime}); }

inline Expr operator+(const Expr& a, const Expr& b) { return Sum({a, b}); }
inline Expr operator*(const Expr& a, const Expr& b) { return Product({a, b}); }
inline Expr operator-(const Expr& a) { return -1.0 * a; }
inline Expr operator-(const Expr& a, const Expr& b) { return a + -b; }
inline Expr operator/(const Expr& a, const Expr& b) { return a * Pow(b, -1); }
inline Expr Sin(const Expr& x) { return Apply(Op::kSin, x); }
inline Expr Cos(const Expr& x) { return Apply(Op::kCos, x); }
inline Expr Exp(const Expr& x) { return Apply(Op::kExp, x); }
inline Expr Log(const Expr& x) { return Apply(Op::kLog, x); }
inline Expr Abs(const Expr& x) { return Apply(Op::kAbs, x); }
inline Expr Sqrt(const Expr& x) { return Pow(x, 0.5); }

}  // namespace leastaction

template <>
struct std::hash<leastaction::Expr> {
  size_t operator()(const leastaction::Expr& expr) const { return expr.Hash(); }
};
