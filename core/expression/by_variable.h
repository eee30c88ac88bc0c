#pragma once

#include <array>
#include <vector>

#include "core/expression/expr.h"

namespace leastaction {

inline Variable PositionOf(size_t i) { return {Quantity::kPosition, static_cast<int>(i)}; }
inline Variable VelocityOf(size_t i) { return {Quantity::kVelocity, static_cast<int>(i)}; }
inline Variable ParameterOf(size_t id) { return {Quantity::kParameter, static_cast<int>(id)}; }

// The state of n coordinates is their positions and then their velocities.
inline Variable StateOf(size_t k, size_t n) { return k < n ? PositionOf(k) : VelocityOf(k - n); }

// A value for each variable, which is how programs get their inputs. One never set is T().
template <typename T>
class ByVariable {
 public:
  T& operator[](Variable x) {
    std::vector<T>& values = values_[static_cast<size_t>(x.quantity)];
    if (x.coordinate >= std::ssize(values)) values.resize(x.coordinate + 1);
    return values[x.coordinate];
  }
  T At(Variable x) const {
    const std::vector<T>& values = values_[static_cast<size_t>(x.quantity)];
    return x.coordinate < std::ssize(values) ? values[x.coordinate] : T();
  }

  template <typename Range>
  void Set(Quantity quantity, const Range& values) {
    values_[static_cast<size_t>(quantity)].assign(values.begin(), values.end());
  }
  template <typename Range>
  void SetState(const Range& state) {
    const auto middle = state.begin() + std::ssize(state) / 2;
    values_[static_cast<size_t>(Quantity::kPosition)].assign(state.begin(), middle);
    values_[static_cast<size_t>(Quantity::kVelocity)].assign(middle, state.end());
  }
  void Clear() {
    for (std::vector<T>& values : values_) values.clear();
  }

 private:
  std::array<std::vector<T>, static_cast<size_t>(Quantity::kParameter) + 1> values_;
};

}  // namespace leastaction
