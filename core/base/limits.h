#pragma once

#include <cstddef>

namespace leastaction {

// Bounds on the work that one input can cause. Passing one throws LimitError.
struct Limits {
  size_t rows = 20'000'000;
  size_t columns = 256;
  size_t coordinates = 12;         // At most kMaxCoordinates.
  size_t expression_nodes = 2000;  // Of one parsed expression.
  size_t expression_depth = 40;
  size_t dictionary_terms = 4000;
  size_t forecast_rows = 1'000'000;
};

// Sets of coordinates are 32-bit masks.
inline constexpr int kMaxCoordinates = 32;

}  // namespace leastaction
