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
class Tape {
 public:
  using Value = uint32_t;
  static constexpr Value kZero = 0;
  static constexpr Value kOne = 1;

  Tape();

  Value Constant(double value);
  Value Input(Variable variable);

  Value Add(Value a, Value b);
  Value Sub(Value a, Value b);
  Value Mul(Value a, Value b);
  Value Div(Value a, Value b);
  Value Call(Code code, Value x) { return Record(code, x, x); }
  Value Power(Value base, double exponent);

  Value Insert(const Expr& expr);
  // Gives the next definition its meaning in all that is inserted later.
  void Define(const Expr& expr) { definitions_.push_back(Insert(expr)); }

  Value Derivative(Value of, Variable by);

  Program Compile(std::span<const Value> outputs) const;

 private:
  class Compiler;
  static constexpr Value kNone = UINT32_MAX;

  struct Entry {
    bool is_leaf() const { return code == Code::kInput || code == Code::kConstant; }

    Code code;
    Value left = 0, right = 0;
    double constant = 0;  // Or the id of an input.
    bool operator==(const Entry&) const = default;
  };

  Value Intern(const Entry& entry);
  Value& Bucket(const Entry& entry);
  Value Record(Code code, Value left, Value right);
  // As a constant factor and the rest.
  std::pair<double, Value> SplitFactor(Value x) const;
  Value Scale(double factor, Value x);
  Value Differentiate(Value of, Value input, std::vector<Value>& known);
  Value ChainRule(Value of, Value left_rate, Value right_rate);

  std::vector<Entry> entries_;
  std::vector<Value> definitions_;
  std::vector<Value> buckets_;  // Open addressing into entries_.
  // Known derivatives: for each input that was asked for, by value.
  std::vector<std::pair<Value, std::vector<Value>>> rates_;
};

}  // namespace leastaction
