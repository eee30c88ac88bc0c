#include "core/expression/program.h"

#include <algorithm>
#include <cmath>
#include <limits>

// Highway compiles this file once for each instruction set and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/expression/program.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

// Each register holds `width` samples, a multiple of the vector length.
void Execute(const Program& program, double* registers, size_t width) {
  const hn::ScalableTag<double> d;
  const auto nan = hn::Set(d, std::numeric_limits<double>::quiet_NaN());
  const auto one = hn::Set(d, 1.0);
  for (const Program::Instruction& step : program.instructions) {
    double* target = registers + step.target * width;
    const double* left = registers + step.left * width;
    const double* right = registers + step.right * width;
#define LEASTACTION_CASE(code, formula)                       \
  case Code::code:                                            \
    for (size_t i = 0; i < width; i += hn::Lanes(d)) {        \
      const auto x = hn::Load(d, left + i);                   \
      [[maybe_unused]] const auto y = hn::Load(d, right + i); \
      hn::Store(formula, d, target + i);                      \
    }                                                         \
    break;
    // Highway's functions hold on a range only; outside it the result is made NaN.
    switch (step.code) {
      LEASTACTION_CASE(kAdd, x + y)
      LEASTACTION_CASE(kSub, x - y)
      LEASTACTION_CASE(kMul, x * y)
      LEASTACTION_CASE(kDiv, x / y)
      LEASTACTION_CASE(kSqrt, hn::Sqrt(x))
      LEASTACTION_CASE(kSin, hn::IfThenElse(hn::Abs(x) < hn::Set(d, 1e8), hn::Sin(d, x), nan))
      LEASTACTION_CASE(kCos, hn::IfThenElse(hn::Abs(x) < hn::Set(d, 1e8), hn::Cos(d, x), nan))
      LEASTACTION_CASE(kExp, hn::IfThenElse(x < hn::Set(d, 700.0), hn::Exp(d, x), nan))
      LEASTACTION_CASE(kLog, hn::IfThenElse(x > hn::Zero(d), hn::Log(d, x), nan))
      LEASTACTION_CASE(kAbs, hn::Abs(x))
      LEASTACTION_CASE(kSign, hn::IfThenZeroElse(x == hn::Zero(d), hn::CopySign(one, x)))
      LEASTACTION_CASE(kClamp, hn::Min(hn::Max(x, hn::Neg(one)), one))
      default:
        break;
    }
#undef LEASTACTION_CASE
  }
}

}  // namespace leastaction::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace leastaction {
namespace {

HWY_EXPORT(Execute);

constexpr size_t kBatch = 128;
constexpr size_t kWidestVector = 8;

// Each thread keeps its registers, so a run allocates only when it is the largest so far.
double* Scratch(size_t size) {
  thread_local std::vector<double> storage;
  if (storage.size() < size + kWidestVector) storage.resize(size + kWidestVector);
  const size_t past = reinterpret_cast<uintptr_t>(storage.data()) / sizeof(double) % kWidestVector;
  return storage.data() + (kWidestVector - past);
}

}  // namespace

void Program::Run(std::span<const double* const> inputs, std::span<double* const> outputs,
                  size_t count) const {
  const size_t width = std::min(kBatch, hwy::RoundUpTo(count, kWidestVector));
  double* const memory = Scratch(registers * width);
  for (size_t i = 0; i < constants.size(); ++i)
    std::fill_n(memory + i * width, width, constants[i]);
  for (size_t done = 0; done < count; done += width) {
    const size_t used = std::min(width, count - done);
    for (const Binding& load : loads) {
      double* slot = memory + load.slot * width;
      std::copy_n(inputs[load.index] + done, used, slot);
      std::fill(slot + used, slot + width, slot[0]);
    }
    HWY_DYNAMIC_DISPATCH(Execute)(*this, memory, width);
    for (size_t j = 0; j < results.size(); ++j) {
      std::copy_n(memory + results[j] * width, used, outputs[j] + done);
    }
  }
}

void Program::RunOne(std::span<const double> inputs, std::span<double> outputs) const {
  double* const memory = Scratch(registers);
  std::ranges::copy(constants, memory);
  for (const Binding& load : loads) memory[load.slot] = inputs[load.index];
  for (const Instruction& step : instructions) {
    memory[step.target] = ApplyCode(step.code, memory[step.left], memory[step.right]);
  }
  for (size_t j = 0; j < results.size(); ++j) outputs[j] = memory[results[j]];
}

double ApplyCode(Code code, double left, double right) {
  switch (code) {
    case Code::kAdd:
      return left + right;
    case Code::kSub:
      return left - right;
    case Code::kMul:
      return left * right;
    case Code::kDiv:
      return left / right;
    case Code::kSqrt:
      return std::sqrt(left);
    case Code::kSin:
      return std::sin(left);
    case Code::kCos:
      return std::cos(left);
    case Code::kExp:
      return std::exp(left);
    case Code::kLog:
      return std::log(left);
    case Code::kAbs:
      return std::abs(left);
    case Code::kSign:
      return (left > 0) - (left < 0);
    case Code::kClamp:
      return std::clamp(left, -1.0, 1.0);
    default:
      return left;
  }
}

}  // namespace leastaction
#endif
