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
  double* input(Variable x) { return Uses(x) ? Own(RegisterOf(x)) : nullptr; }
  // Outputs follow one another at a distance of Padded(most).
  const double* output(size_t j) { return Own(program_->first_output() + j); }

  // Gives the input the same value in all samples.
  void Fill(Variable x, double value);
  void ReadFrom(Variable x, const double* values) {
    if (Uses(x)) sources_[RegisterOf(x)] = values;
  }
  void WriteTo(size_t j, double* values) {
    sources_[program_->first_output() + j] = targets_[program_->first_output() + j] = values;
  }

  void Run(size_t count);

 private:
  bool Uses(Variable x) const { return input_places_.At(x) != 0; }
  size_t RegisterOf(Variable x) const { return input_places_.At(x) - 1; }
  double* Own(size_t index) { return memory_ + index * width_; }

  const Program* program_ = nullptr;
  size_t width_ = 0;
  size_t capacity_ = 0;
  std::unique_ptr<double[]> storage_;   // NOLINT(*-avoid-c-arrays): left uninitialised
  double* memory_ = nullptr;            // The aligned part of it.
  ByVariable<uint32_t> input_places_;   // Registers, counted from one.
  std::vector<const double*> sources_;  // By register.
  std::vector<double*> targets_;
};

}  // namespace leastaction
