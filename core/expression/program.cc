#include "core/expression/program.h"

#include <algorithm>
#include <cmath>

#include "core/expression/evaluator.h"

namespace leastaction {

void Program::Run(const ByVariable<const double*>& inputs, std::span<double* const> outputs,
                  size_t count) const {
  constexpr size_t kBatch = 128;
  // Each thread keeps its registers, so a run allocates only when it is the largest so far.
  thread_local Evaluator evaluator;
  evaluator.Load(*this, std::min(kBatch, count));
  const size_t whole = count / Evaluator::kGroup * Evaluator::kGroup;
  // The last few samples are copied, since a whole group would reach past the caller's arrays.
  if (whole < count) {
    for (const Variable x : used_inputs) {
      double* group = evaluator.input(x);
      for (size_t k = 0; k < Evaluator::kGroup; ++k)
        group[k] = inputs.At(x)[std::min(whole + k, count - 1)];
    }
    evaluator.Run(Evaluator::kGroup);
    for (size_t j = 0; j < output_count; ++j)
      std::copy_n(evaluator.output(j), count - whole, outputs[j] + whole);
  }
  for (size_t done = 0; done < whole; done += kBatch) {
    for (const Variable x : used_inputs) evaluator.ReadFrom(x, inputs.At(x) + done);
    for (size_t j = 0; j < output_count; ++j) evaluator.WriteTo(j, outputs[j] + done);
    evaluator.Run(std::min(kBatch, whole - done));
  }
}

void Program::RunOne(const ByVariable<double>& inputs, std::span<double> outputs) const {
  thread_local std::vector<double> storage;
  storage.resize(std::max<size_t>(storage.size(), registers));
  double* const memory = storage.data();
  double* next = std::ranges::copy(constants, memory).out;
  for (const Variable x : used_inputs) *next++ = inputs.At(x);
  for (const Instruction& step : instructions) {
    const double left = memory[step.left];
    if (step.code == Code::kSinCos) memory[step.third] = std::cos(left);
    memory[step.target] = ApplyCode(step.code, left, memory[step.right], memory[step.third]);
  }
  std::copy_n(next, output_count, outputs.data());
}

double ApplyCode(Code code, double left, double right, double third) {
  switch (code) {
    case Code::kAdd:
      return left + right;
    case Code::kSub:
      return left - right;
    case Code::kMul:
      return left * right;
    case Code::kDiv:
      return left / right;
    case Code::kSqrt:
      return std::sqrt(left);
    case Code::kSin:
    case Code::kSinCos:
      return std::sin(left);
    case Code::kCos:
      return std::cos(left);
    case Code::kExp:
      return std::exp(left);
    case Code::kLog:
      return std::log(left);
    case Code::kAbs:
      return std::abs(left);
    case Code::kSign:
      return (left > 0) - (left < 0);
    case Code::kClamp:
      return std::clamp(left, -1.0, 1.0);
    case Code::kMulAdd:
      return left * right + third;
    case Code::kMulSub:
      return left * right - third;
    case Code::kNegMulAdd:
      return third - left * right;
    default:
      return left;
  }
}

Code CodeOf(Op function) {
  switch (function) {
    case Op::kSin:
      return Code::kSin;
    case Op::kCos:
      return Code::kCos;
    case Op::kExp:
      return Code::kExp;
    case Op::kLog:
      return Code::kLog;
    case Op::kAbs:
      return Code::kAbs;
    default:
      return Code::kSign;
  }
}

}  // namespace leastaction
