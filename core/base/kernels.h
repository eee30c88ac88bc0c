#pragma once

#include <cstddef>
#include <span>

// The inner loops of the linear algebra, with the widest vectors that the processor has. Eigen
// chooses its vectors when it is compiled, and the binary must run on any x86-64.
//
// Every array holds `size` numbers.
namespace leastaction {

struct Scaled {
  double factor;
  const double* values;
};
// out = Σ factor · values. `out` may be one of them.
void Combine(std::span<const Scaled> terms, size_t size, double* out);

struct Multiplied {
  const double* left;
  const double* right;
};
// out = base + Σ left · right, element by element. A null base counts as zero.
void SumProducts(const double* base, std::span<const Multiplied> terms, size_t size, double* out);

double Dot(const double* a, const double* b, size_t size);

// Arrays that follow one another at a fixed distance.
struct Strided {
  const double* first;
  size_t count, stride;
};
// out[i + j · a.count] = aᵢ · bⱼ
void DotAll(Strided a, Strided b, size_t size, double* out);
// The same for a and a.
void DotPairs(Strided a, size_t size, double* out);

// sums[w] += factor · Σₖ weights[k] · values[starts[w] + k]
void AddWindowSums(std::span<const double> weights, const double* values,
                   std::span<const size_t> starts, double factor, double* sums);

}  // namespace leastaction
