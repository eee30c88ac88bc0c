#include "core/expression/evaluator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numbers>

// Highway compiles this file once for each instruction set and picks one at run time.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/expression/evaluator.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
#include <hwy/contrib/math/math-inl.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

constexpr double kLargestAngle = 1e8;

// The Taylor series of sin(r)/r or cos(r) in r², which reach rounding for |r| ≤ π/4.
template <typename Tag, typename Vec>
HWY_INLINE Vec Taylor(Tag d, Vec square, int first_power) {
  std::array<Vec, 8> c;
  double coefficient = 1;
#pragma GCC unroll 8
  for (int k = 0, power = first_power; k < 8; ++k, power += 2) {
    coefficient /= -(power + 1) * (power + 2);
    c[k] = hn::Set(d, coefficient);
  }
  const Vec fourth = square * square;
  const Vec low =
      hn::MulAdd(hn::MulAdd(c[3], square, c[2]), fourth, hn::MulAdd(c[1], square, c[0]));
  const Vec high =
      hn::MulAdd(hn::MulAdd(c[7], square, c[6]), fourth, hn::MulAdd(c[5], square, c[4]));
  return hn::MulAdd(hn::MulAdd(high, fourth * fourth, low), square, hn::Set(d, 1.0));
}

// A term and its derivative need both. Highway has them only apart, at twice the cost.
template <typename Tag, typename Vec>
HWY_INLINE void SinCos(Tag d, Vec x, double* sines, double* cosines) {
  const hn::RebindToUnsigned<Tag> bits;
  // Adding this rounds to a whole number, and leaves it in the lowest bits.
  const Vec shift = hn::Set(d, 0x1.8p52);
  x = hn::IfThenElse(hn::Abs(x) < hn::Set(d, kLargestAngle), x, hn::Set(d, NAN));
  const Vec shifted = hn::MulAdd(x, hn::Set(d, 2 / std::numbers::pi), shift);
  const Vec quarters = shifted - shift;
  // π/2 in three parts, the first two so short that their products are exact.
  Vec r = hn::NegMulAdd(quarters, hn::Set(d, 0x1.921fb5p0), x);
  r = hn::NegMulAdd(quarters, hn::Set(d, 0x1.110b46p-26), r);
  r = hn::NegMulAdd(quarters, hn::Set(d, 0x1.1a62633145c07p-54), r);
  const Vec sine = r * Taylor(d, r * r, 1);
  const Vec cosine = Taylor(d, r * r, 0);
  const auto turn = hn::BitCast(bits, shifted);
  const auto odd = hn::RebindMask(d, hn::TestBit(turn, hn::Set(bits, 1)));
  const Vec second_half = hn::And(hn::BitCast(d, hn::ShiftLeft<62>(turn)), hn::SignBit(d));
  hn::StoreU(hn::Xor(hn::IfThenElse(odd, cosine, sine), second_half), d, sines);
  hn::StoreU(hn::Xor(hn::IfThenElse(odd, hn::Neg(sine), cosine), second_half), d, cosines);
}

void Execute(const Program& program, const double* const* sources, double* const* targets,
             size_t count) {
  const hn::CappedTag<double, Evaluator::kGroup> d;
  const auto nan = hn::Set(d, std::numeric_limits<double>::quiet_NaN());
  const auto one = hn::Set(d, 1.0);
  for (const Program::Instruction& step : program.instructions) {
    double* target = targets[step.target];
    const double* left = sources[step.left];
    const double* right = sources[step.right];
    const double* third = sources[step.third];
#define LEASTACTION_CASE(code, formula)                                                      \
  case Code::code:                                                                           \
    for (size_t group = 0; group < count; group += Evaluator::kGroup) {                      \
      _Pragma("GCC unroll 2") for (size_t k = 0; k < Evaluator::kGroup; k += hn::Lanes(d)) { \
        const auto x = hn::LoadU(d, left + group + k);                                       \
        [[maybe_unused]] const auto y = hn::LoadU(d, right + group + k);                     \
        [[maybe_unused]] const auto z = hn::LoadU(d, third + group + k);                     \
        hn::StoreU(formula, d, target + group + k);                                          \
      }                                                                                      \
    }                                                                                        \
    break;
    // Highway's functions hold on a range only; outside it the result is made NaN.
    switch (step.code) {
      LEASTACTION_CASE(kCopy, x)
      LEASTACTION_CASE(kAdd, x + y)
      LEASTACTION_CASE(kSub, x - y)
      LEASTACTION_CASE(kMul, x * y)
      LEASTACTION_CASE(kDiv, x / y)
      LEASTACTION_CASE(kMulAdd, hn::MulAdd(x, y, z))
      LEASTACTION_CASE(kMulSub, hn::MulSub(x, y, z))
      LEASTACTION_CASE(kNegMulAdd, hn::NegMulAdd(x, y, z))
      LEASTACTION_CASE(kSqrt, hn::Sqrt(x))
      LEASTACTION_CASE(kSin,
                       hn::IfThenElse(hn::Abs(x) < hn::Set(d, kLargestAngle), hn::Sin(d, x), nan))
      LEASTACTION_CASE(kCos,
                       hn::IfThenElse(hn::Abs(x) < hn::Set(d, kLargestAngle), hn::Cos(d, x), nan))
      LEASTACTION_CASE(kExp, hn::IfThenElse(x < hn::Set(d, 700.0), hn::Exp(d, x), nan))
      LEASTACTION_CASE(kLog, hn::IfThenElse(x > hn::Zero(d), hn::Log(d, x), nan))
      LEASTACTION_CASE(kAbs, hn::Abs(x))
      LEASTACTION_CASE(kSign, hn::IfThenZeroElse(x == hn::Zero(d), hn::CopySign(one, x)))
      LEASTACTION_CASE(kClamp, hn::Min(hn::Max(x, hn::Neg(one)), one))
      case Code::kSinCos:
        for (size_t i = 0; i < count; i += hn::Lanes(d))
          SinCos(d, hn::LoadU(d, left + i), target + i, targets[step.third] + i);
        break;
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

HWY_EXPORT(Execute);

void Evaluator::Load(const Program& program, size_t most) {
  program_ = &program;
  width_ = Padded(most);
  if (const size_t size = program.registers * width_ + kGroup; size > capacity_) {
    storage_ = std::make_unique_for_overwrite<double[]>(size);  // NOLINT(*-avoid-c-arrays)
    capacity_ = size;
    const size_t past = reinterpret_cast<uintptr_t>(storage_.get()) / sizeof(double) % kGroup;
    memory_ = storage_.get() + (kGroup - past);
  }
  sources_.resize(program.registers);
  targets_.resize(program.registers);
  for (size_t k = 0; k < program.registers; ++k) sources_[k] = targets_[k] = Own(k);
  uint32_t next = 0;
  for (const double constant : program.constants) std::fill_n(Own(next++), width_, constant);
  input_places_.Clear();
  for (const Variable x : program.used_inputs) input_places_[x] = ++next;
}

void Evaluator::Fill(Variable x, double value) {
  if (Uses(x)) std::fill_n(input(x), width_, value);
}

void Evaluator::Run(size_t count) {
  HWY_DYNAMIC_DISPATCH(Execute)(*program_, sources_.data(), targets_.data(), count);
}

}  // namespace leastaction
#endif
