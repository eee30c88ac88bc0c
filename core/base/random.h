#pragma once

#include <cmath>
#include <cstdint>
#include <random>

namespace leastaction {

// A seeded generator. Each (seed, stream) pair gives its own sequence, so parallel work can give
// one to each slot and come out the same on any number of threads.
class Random {
 public:
  explicit Random(uint64_t seed, uint64_t stream = 0)
      : engine_((seed + 1) * 0x9E3779B97F4A7C15ULL ^ (stream + 1) * 0xD1B54A32D192ED03ULL) {}

  double Uniform(double low = 0, double high = 1) {
    return std::uniform_real_distribution<double>(low, high)(engine_);
  }
  double LogUniform(double low, double high) {
    return std::exp(Uniform(std::log(low), std::log(high)));
  }
  double Normal() { return std::normal_distribution<double>()(engine_); }
  bool Chance(double probability) { return Uniform() < probability; }
  double Sign() { return Chance(0.5) ? 1 : -1; }
  size_t Below(size_t count) { return engine_() % count; }

  template <typename Container>
  const auto& Pick(const Container& items) {
    return items[Below(items.size())];
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace leastaction
