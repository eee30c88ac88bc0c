#include "core/expression/tape.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/base/error.h"

namespace leastaction {

Tape::Tape() : buckets_(256, kNone) {
  entries_.reserve(128);
  Constant(0);
  Constant(1);
}

Tape::Value& Tape::Bucket(const Entry& entry) {
  uint64_t hash = std::bit_cast<uint64_t>(entry.constant + 0.0) ^ static_cast<uint64_t>(entry.code);
  hash = std::rotl(hash, 32) + entry.left * 0x10001ULL + entry.right * 0x3000503ULL;
  for (size_t i = hash * 0x9E3779B97F4A7C15ULL >> 36;; ++i) {
    Value& bucket = buckets_[i & (buckets_.size() - 1)];
    if (bucket == kNone || entries_[bucket] == entry) return bucket;
  }
}

Tape::Value Tape::Intern(const Entry& entry) {
  // A few definitions can stand for an expression of any length. This is some ten times what an arm
  // of seven joints needs.
  constexpr size_t kMostWithDefinitions = 250'000;
  if (!definitions_.empty() && entries_.size() > kMostWithDefinitions)
    throw LimitError("the model's definitions make its equations of motion too long");
  if (2 * entries_.size() >= buckets_.size()) {
    buckets_.assign(4 * buckets_.size(), kNone);
    for (Value i = 0; i < entries_.size(); ++i) Bucket(entries_[i]) = i;
  }
  Value& bucket = Bucket(entry);
  if (bucket == kNone) {
    bucket = entries_.size();
    entries_.push_back(entry);
  }
  return bucket;
}

Tape::Value Tape::Constant(double value) {
  return Intern({.code = Code::kConstant, .constant = value});
}

Tape::Value Tape::Input(Variable variable) {
  if (variable.quantity == Quantity::kDefinition) return definitions_.at(variable.coordinate);
  return Intern({.code = Code::kInput, .constant = static_cast<double>(variable.id())});
}

Tape::Value Tape::Record(Code code, Value left, Value right) {
  if (entries_[left].code == Code::kConstant && entries_[right].code == Code::kConstant) {
    return Constant(ApplyCode(code, entries_[left].constant, entries_[right].constant));
  }
  return Intern({code, left, right});
}

std::pair<double, Tape::Value> Tape::SplitFactor(Value x) const {
  const Entry& entry = entries_[x];
  if (entry.code == Code::kConstant) return {entry.constant, kOne};
  if (entry.code != Code::kMul || entries_[entry.left].code != Code::kConstant) return {1, x};
  return {entries_[entry.left].constant, entry.right};
}

Tape::Value Tape::Scale(double factor, Value x) {
  if (factor == 0) return kZero;
  return factor == 1 ? x : Record(Code::kMul, Constant(factor), x);
}

Tape::Value Tape::Add(Value a, Value b) {
  if (a > b) std::swap(a, b);
  if (a == kZero) return b;
  const auto [first, x] = SplitFactor(a);
  const auto [second, y] = SplitFactor(b);
  if (x == y) return Scale(first + second, x);
  if (second == -1) return Record(Code::kSub, a, y);
  return first == -1 ? Record(Code::kSub, b, x) : Record(Code::kAdd, a, b);
}

Tape::Value Tape::Sub(Value a, Value b) {
  const auto [factor, x] = SplitFactor(b);
  return Add(a, Scale(-factor, x));
}

// Constant factors gather in front, where derivatives leave many that then cancel or merge.
Tape::Value Tape::Mul(Value a, Value b) {
  if (a == kZero || b == kZero) return kZero;
  auto [first, x] = SplitFactor(a);
  auto [second, y] = SplitFactor(b);
  if (x > y) std::swap(x, y);
  return Scale(first * second, x == kOne ? y : Record(Code::kMul, x, y));
}

Tape::Value Tape::Div(Value a, Value b) {
  return a == kZero || b == kOne ? a : Record(Code::kDiv, a, b);
}

Tape::Value Tape::Power(Value base, double exponent) {
  if (exponent < 0) return Div(kOne, Power(base, -exponent));
  if (exponent == 0) return kOne;
  const double whole = std::floor(exponent);
  if (exponent - whole == 0.5) return Mul(Power(base, whole), Call(Code::kSqrt, base));
  if (exponent != whole || !(exponent < 1e6)) {
    return Call(Code::kExp, Mul(Constant(exponent), Call(Code::kLog, base)));
  }
  const Value half = Power(base, std::floor(whole / 2));
  return Mul(Mul(half, half), std::fmod(whole, 2) == 1 ? base : kOne);
}

Tape::Value Tape::Insert(const Expr& expr) {
  std::vector<Value> stack;
  for (const Node& node : expr.nodes()) {
    if (node.arity == 0) {
      stack.push_back(node.op == Op::kVariable ? Input(node.variable()) : Constant(node.value));
    } else if (node.arity == 1) {
      Value& x = stack.back();
      x = node.op == Op::kPow ? Power(x, node.value) : Call(CodeOf(node.op), x);
    }
    for (int i = 1; i < node.arity; ++i) {
      const Value last = stack.back();
      stack.pop_back();
      stack.back() = node.op == Op::kAdd ? Add(stack.back(), last) : Mul(stack.back(), last);
    }
  }
  return stack.back();
}

Tape::Value Tape::Derivative(Value of, Variable by) {
  const Value input = Input(by);
  auto rates =
      std::ranges::find_if(rates_, [&](const auto& known) { return known.first == input; });
  if (rates == rates_.end()) rates = rates_.insert(rates, {input, {}});
  rates->second.resize(entries_.size(), kNone);
  return Differentiate(of, input, rates->second);
}

Tape::Value Tape::Differentiate(Value of, Value input, std::vector<Value>& known) {
  const Entry entry = entries_[of];
  if (entry.is_leaf()) return of == input ? kOne : kZero;
  if (known[of] == kNone) {
    const Value left = Differentiate(entry.left, input, known);
    const Value right = Differentiate(entry.right, input, known);
    known[of] = left == kZero && right == kZero ? kZero : ChainRule(of, left, right);
  }
  return known[of];
}

Tape::Value Tape::ChainRule(Value of, Value left_rate, Value right_rate) {
  const auto [code, x, y, unused] = entries_[of];
  switch (code) {
    case Code::kAdd:
      return Add(left_rate, right_rate);
    case Code::kSub:
      return Sub(left_rate, right_rate);
    case Code::kMul: {
      const Value first = Mul(left_rate, y);
      return Add(first, Mul(x, right_rate));
    }
    case Code::kDiv:
      return Div(Sub(left_rate, Mul(of, right_rate)), y);
    case Code::kSqrt:
      return Div(left_rate, Add(of, of));
    case Code::kSin:
      return Mul(left_rate, Call(Code::kCos, x));
    case Code::kCos:
      return Sub(kZero, Mul(left_rate, Call(Code::kSin, x)));
    case Code::kExp:
      return Mul(left_rate, of);
    case Code::kLog:
      return Div(left_rate, x);
    case Code::kAbs:
      return Mul(left_rate, Call(Code::kSign, x));
    case Code::kClamp:
      return Mul(left_rate, Sub(kOne, Call(Code::kAbs, Call(Code::kSign, Sub(x, of)))));
    default:
      return kZero;
  }
}

}  // namespace leastaction
