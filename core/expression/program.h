#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

namespace leastaction {

enum class Code : uint8_t {
  kInput,
  kConstant,
  kAdd,
  kSub,
  kMul,
  kDiv,
  kSqrt,
  kSin,
  kCos,
  kExp,
  kLog,
  kAbs,
  kSign,
  kClamp,  // To [-1, 1].
};

// Straight-line code over numbered registers, made by Tape::Compile. It evaluates many samples at
// once with the widest vectors that the processor has. Invalid operations give NaN or infinity.
// Thread-safe.
struct Program {
  struct Instruction {
    Code code;
    uint32_t target, left, right;
  };
  struct Binding {
    uint32_t slot;  // A register.
    uint32_t index;
  };

  // inputs[i] and outputs[j] each point at `count` numbers. Unused inputs may be null.
  void Run(std::span<const double* const> inputs, std::span<double* const> outputs,
           size_t count) const;

  // One sample, in scalar arithmetic.
  void RunOne(std::span<const double> inputs, std::span<double> outputs) const;

  std::vector<double> constants;  // They fill the first registers.
  std::vector<Binding> loads;
  std::vector<Instruction> instructions;
  std::vector<uint32_t> results;
  uint32_t registers = 0;
};

double ApplyCode(Code code, double left, double right);

}  // namespace leastaction
