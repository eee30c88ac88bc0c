#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <vector>

#include "core/expression/program.h"

namespace leastaction {

// Runs a Program on many samples at once, with the widest vectors that the processor has. Inputs
// and outputs lie in its own memory, or are used in place in the caller's. Not thread-safe.
class Evaluator {
 public:
  // Samples are taken this many at a time, so every array must hold a multiple of it.
  static constexpr size_t kGroup = 8;
  static constexpr size_t Padded(size_t count) { return (count + kGroup - 1) / kGroup * kGroup; }

  // Makes room for runs of up to `most` samples. The program must outlive them.
  void Load(const Program& program, size_t most);

  // Null for an input that the program does not use.
  double* input(size_t i) { return Uses(i) ? Own(input_registers_[i]) : nullptr; }
  // Outputs follow one another at a distance of Padded(most).
  const double* output(size_t j) { return Own(program_->first_output() + j); }

  // Gives the input the same value in all samples.
  void Fill(size_t i, double value);
  void ReadFrom(size_t i, const double* values) {
    if (Uses(i)) sources_[input_registers_[i]] = values;
  }
  void WriteTo(size_t j, double* values) {
    sources_[program_->first_output() + j] = targets_[program_->first_output() + j] = values;
  }

  void Run(size_t count);

 private:
  static constexpr uint32_t kUnused = UINT32_MAX;

  bool Uses(size_t i) const {
    return i < input_registers_.size() && input_registers_[i] != kUnused;
  }
  double* Own(size_t index) { return memory_ + index * width_; }

  const Program* program_ = nullptr;
  size_t width_ = 0;
  size_t capacity_ = 0;
  std::unique_ptr<double[]> storage_;  // NOLINT(*-avoid-c-arrays): left uninitialised
  double* memory_ = nullptr;           // The aligned part of it.
  std::vector<uint32_t> input_registers_;
  std::vector<const double*> sources_;  // By register.
  std::vector<double*> targets_;
};

}  // namespace leastaction
