#include "core/base/kernels.h"

#include <algorithm>
#include <array>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/base/kernels.cc"
// clang-format off
#include <hwy/foreach_target.h>
#include <hwy/highway.h>
// clang-format on

HWY_BEFORE_NAMESPACE();
namespace leastaction::HWY_NAMESPACE {  // NOLINT(readability-identifier-naming)

namespace hn = hwy::HWY_NAMESPACE;

using Wide = hn::CappedTag<double, 4>;
using Single = hn::CappedTag<double, 1>;
constexpr size_t kLanes = hn::MaxLanes(Wide());

// Each of these two does as many blocks of kCount vectors as fit from `at` on, and returns the end.
template <size_t kCount, typename Tag>
HWY_INLINE size_t CombineBlocks(Tag d, std::span<const Scaled> terms, size_t at, size_t size,
                                double* out) {
  for (; at + kCount * hn::Lanes(d) <= size; at += kCount * hn::Lanes(d)) {
    std::array<hn::Vec<Tag>, kCount> sums;
#pragma GCC unroll 12
    for (size_t k = 0; k < kCount; ++k) sums[k] = hn::Zero(d);
    for (const Scaled& term : terms) {
      const auto factor = hn::Set(d, term.factor);
#pragma GCC unroll 12
      for (size_t k = 0; k < kCount; ++k) {
        sums[k] = hn::MulAdd(factor, hn::LoadU(d, term.values + at + k * hn::Lanes(d)), sums[k]);
      }
    }
#pragma GCC unroll 12
    for (size_t k = 0; k < kCount; ++k) {
      hn::StoreU(sums[k], d, out + at + k * hn::Lanes(d));
    }
  }
  return at;
}

template <size_t kCount, typename Tag>
HWY_INLINE size_t SumBlocks(Tag d, const double* base, std::span<const Multiplied> terms, size_t at,
                            size_t size, double* out) {
  for (; at + kCount * hn::Lanes(d) <= size; at += kCount * hn::Lanes(d)) {
    std::array<hn::Vec<Tag>, kCount> sums;
#pragma GCC unroll 12
    for (size_t k = 0; k < kCount; ++k) {
      sums[k] = base != nullptr ? hn::LoadU(d, base + at + k * hn::Lanes(d)) : hn::Zero(d);
    }
    for (const Multiplied& term : terms) {
#pragma GCC unroll 12
      for (size_t k = 0; k < kCount; ++k) {
        const size_t i = at + k * hn::Lanes(d);
        sums[k] = hn::MulAdd(hn::LoadU(d, term.left + i), hn::LoadU(d, term.right + i), sums[k]);
      }
    }
#pragma GCC unroll 12
    for (size_t k = 0; k < kCount; ++k) {
      hn::StoreU(sums[k], d, out + at + k * hn::Lanes(d));
    }
  }
  return at;
}

void Combine(std::span<const Scaled> terms, size_t size, double* out) {
  size_t at = CombineBlocks<8>(Wide(), terms, 0, size, out);
  at = CombineBlocks<1>(Wide(), terms, at, size, out);
  CombineBlocks<1>(Single(), terms, at, size, out);
}

void SumProducts(const double* base, std::span<const Multiplied> terms, size_t size, double* out) {
  size_t at = SumBlocks<8>(Wide(), base, terms, 0, size, out);
  at = SumBlocks<1>(Wide(), base, terms, at, size, out);
  SumBlocks<1>(Single(), base, terms, at, size, out);
}

// All products of kLeft arrays with kRight arrays. Each is loaded once, and small tiles keep
// several partial sums so that no addition waits for the last.
template <size_t kLeft, size_t kRight>
HWY_INLINE void DotTile(Strided a, Strided b, size_t size, double* out, size_t out_stride) {
  constexpr size_t kPairs = kLeft * kRight;
  constexpr size_t kDepth = kPairs > 4 ? 1 : kPairs > 1 ? 2 : 4;
  const Wide d;
  std::array<hn::Vec<Wide>, kPairs * kDepth> sums;
#pragma GCC unroll 12
  for (auto& sum : sums) sum = hn::Zero(d);
  size_t at = 0;
  for (; at + kDepth * kLanes <= size; at += kDepth * kLanes) {
#pragma GCC unroll 12
    for (size_t k = 0; k < sums.size(); ++k) {
      const size_t row = at + k / kPairs * kLanes;
      sums[k] = hn::MulAdd(hn::LoadU(d, a.first + k % kLeft * a.stride + row),
                           hn::LoadU(d, b.first + k / kLeft % kRight * b.stride + row), sums[k]);
    }
  }
#pragma GCC unroll 12
  for (size_t k = 0; k < kPairs; ++k) {
#pragma GCC unroll 12
    for (size_t more = 1; more < kDepth; ++more) {
      sums[k] = sums[k] + sums[k + more * kPairs];
    }
    double sum = hn::GetLane(hn::SumOfLanes(d, sums[k]));
    for (size_t row = at; row < size; ++row)
      sum += a.first[k % kLeft * a.stride + row] * b.first[k / kLeft * b.stride + row];
    out[k % kLeft + k / kLeft * out_stride] = sum;
  }
}

template <size_t kRight>
HWY_NOINLINE void DotStrip(Strided a, Strided b, size_t size, double* out, size_t out_stride) {
  for (; a.count >= 3; a.count -= 3, a.first += 3 * a.stride, out += 3)
    DotTile<3, kRight>(a, b, size, out, out_stride);
  if (a.count == 2) DotTile<2, kRight>(a, b, size, out, out_stride);
  if (a.count == 1) DotTile<1, kRight>(a, b, size, out, out_stride);
}

// With `upper`, what lies wholly below the diagonal is left out.
void DotAll(Strided a, Strided b, size_t size, bool upper, double* out) {
  for (size_t j = 0; j < b.count; j += 3) {
    const Strided left{a.first, upper ? std::min(a.count, j + 3) : a.count, a.stride};
    const Strided right{b.first + j * b.stride, std::min<size_t>(3, b.count - j), b.stride};
    const auto strip = right.count == 3   ? DotStrip<3>
                       : right.count == 2 ? DotStrip<2>
                                          : DotStrip<1>;
    strip(left, right, size, out + j * a.count, a.count);
  }
}

void AddWindowSums(std::span<const double> weights, const double* values,
                   std::span<const size_t> starts, double factor, double* sums) {
  constexpr size_t kTogether = 4;
  const Wide d;
  const size_t whole = weights.size() / kLanes * kLanes;
  for (size_t first = 0; first < starts.size(); first += kTogether) {
    std::array<const double*, kTogether> windows{};
    std::array<hn::Vec<Wide>, kTogether> parts;
#pragma GCC unroll 12
    for (size_t w = 0; w < kTogether; ++w) {
      windows[w] = values + starts[std::min(first + w, starts.size() - 1)];
      parts[w] = hn::Zero(d);
    }
    for (size_t k = 0; k < whole; k += kLanes) {
#pragma GCC unroll 12
      for (size_t w = 0; w < kTogether; ++w) {
        parts[w] = hn::MulAdd(hn::LoadU(d, &weights[k]), hn::LoadU(d, windows[w] + k), parts[w]);
      }
    }
#pragma GCC unroll 12
    for (size_t w = 0; w < kTogether; ++w) {
      double sum = hn::GetLane(hn::SumOfLanes(d, parts[w]));
      for (size_t k = whole; k < weights.size(); ++k) sum += weights[k] * windows[w][k];
      if (first + w < starts.size()) sums[first + w] += factor * sum;
    }
  }
}

}  // namespace leastaction::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace leastaction {

HWY_EXPORT(Combine);
HWY_EXPORT(SumProducts);
HWY_EXPORT(DotAll);
HWY_EXPORT(AddWindowSums);

void Combine(std::span<const Scaled> terms, size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(Combine)(terms, size, out);
}

void SumProducts(const double* base, std::span<const Multiplied> terms, size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(SumProducts)(base, terms, size, out);
}

void DotAll(Strided a, Strided b, size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(DotAll)(a, b, size, false, out);
}

double Dot(const double* a, const double* b, size_t size) {
  double product = 0;
  DotAll({a, 1, size}, {b, 1, size}, size, &product);
  return product;
}

void DotPairs(Strided a, size_t size, double* out) {
  HWY_DYNAMIC_DISPATCH(DotAll)(a, a, size, true, out);
  for (size_t j = 0; j < a.count; ++j) {
    for (size_t i = j + 1; i < a.count; ++i) out[i + j * a.count] = out[j + i * a.count];
  }
}

void AddWindowSums(std::span<const double> weights, const double* values,
                   std::span<const size_t> starts, double factor, double* sums) {
  HWY_DYNAMIC_DISPATCH(AddWindowSums)(weights, values, starts, factor, sums);
}

}  // namespace leastaction
#endif
