#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "core/expression/by_variable.h"

namespace leastaction {

enum class Code : uint8_t {
  kInput,
  kConstant,
  kCopy,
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
  kClamp,      // To [-1, 1].
  kSinCos,     // The cosine goes to the register `third`.
  kMulAdd,     // left · right + third
  kMulSub,     // left · right − third
  kNegMulAdd,  // third − left · right
};

// Straight-line code over numbered registers, made by Tape::Compile. Invalid operations give NaN or
// infinity. Thread-safe.
//
// The registers are the constants, the inputs that are used, the outputs, and then scratch.
struct Program {
  struct Instruction {
    Code code;
    uint32_t target, left, right, third;
  };

  // The inputs and outputs each point at `count` numbers, and no output overlaps anything else.
  // Unused inputs may be null.
  void Run(const ByVariable<const double*>& inputs, std::span<double* const> outputs,
           size_t count) const;

  // One sample, in scalar arithmetic.
  void RunOne(const ByVariable<double>& inputs, std::span<double> outputs) const;

  size_t first_output() const { return constants.size() + used_inputs.size(); }

  std::vector<double> constants;
  std::vector<Variable> used_inputs;
  std::vector<Instruction> instructions;
  uint32_t output_count = 0;
  uint32_t registers = 0;
};

double ApplyCode(Code code, double left, double right, double third = 0);
// Of one of kSin … kSign.
Code CodeOf(Op function);

}  // namespace leastaction
