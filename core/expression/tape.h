#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "core/expression/expr.h"
#include "core/expression/program.h"

namespace leastaction {

// Records arithmetic, shares repeated operations, and differentiates in forward mode: derivatives
// become operations on the same tape, so one pass of the Program carries them along with the
// values. Not thread-safe.
//
// The inputs are the positions, velocities, accelerations and forces of `coordinates` coordinates,
// in that order, and then any number of the caller's own.
class Tape {
 public:
  using Value = uint32_t;
  static constexpr Value kZero = 0;
  static constexpr Value kOne = 1;

  explicit Tape(int coordinates);

  Value Constant(double value);
  Value Input(Variable variable);
  Value ExtraInput(size_t index);

  Value Add(Value a, Value b);
  Value Sub(Value a, Value b);
  Value Mul(Value a, Value b);
  Value Div(Value a, Value b);
  Value Call(Code code, Value x) { return Record(code, x, x); }
  Value Power(Value base, double exponent);

  // A tunable constant whose magnitude is `magnitude` is read from `value` instead.
  struct Parameter {
    double magnitude;
    Value value;
  };
  Value Insert(const Expr& expr, std::span<const Parameter> parameters = {});

  Value Derivative(Value of, Value input);
  Value Derivative(Value of, Variable by) { return Derivative(of, Input(by)); }

  Program Compile(std::span<const Value> outputs) const;

 private:
  class Compiler;
  static constexpr Value kNone = UINT32_MAX;

  struct Entry {
    bool is_leaf() const { return code == Code::kInput || code == Code::kConstant; }

    Code code;
    Value left = 0, right = 0;
    double constant = 0;  // Or the index of an input.
    bool operator==(const Entry&) const = default;
  };

  Value Intern(const Entry& entry);
  Value& Bucket(const Entry& entry);
  Value Record(Code code, Value left, Value right);
  // As a constant factor and the rest.
  std::pair<double, Value> SplitFactor(Value x) const;
  Value Scale(double factor, Value x);
  Value ChainRule(Value of, Value left_rate, Value right_rate);

  int coordinates_;
  std::vector<Entry> entries_;
  std::vector<Value> buckets_;             // Open addressing into entries_.
  std::vector<std::vector<Value>> rates_;  // Known derivatives, by input and then by value.
};

}  // namespace leastaction
