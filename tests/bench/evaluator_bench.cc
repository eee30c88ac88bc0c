// The evaluator on the widest vectors that this processor has, and the same code built for scalars.
#include <benchmark/benchmark.h>
#include <hwy/targets.h>

#include <cmath>

#include "core/expression/parse.h"
#include "core/expression/tape.h"

namespace leastaction {
namespace {

// Typical terms of the genetic search, with the derivatives that the weak form needs.
Program TypicalTerms() {
  const std::vector<std::string> names{"x", "y"};
  Tape tape;
  std::vector<Tape::Value> outputs;
  for (const char* text : {"x_dot*y_dot*cos(x - y)", "exp(-0.5*sqrt(x**2 + y**2))",
                           "sqrt(1 - 0.2*x_dot**2)", "log(1 + x**2)*y**3"}) {
    const Tape::Value term = tape.Insert(Parse(text, names));
    const Tape::Value momentum = tape.Derivative(term, {Quantity::kVelocity, 0});
    for (const Tape::Value value : {tape.Derivative(term, {Quantity::kPosition, 0}), momentum,
                                    tape.Derivative(momentum, {Quantity::kVelocity, 0})}) {
      if (value != Tape::kZero) outputs.push_back(value);
    }
  }
  return tape.Compile(outputs);
}

void Evaluate(benchmark::State& state, bool scalar) {
  constexpr size_t kSamples = 2048;
  const Program program = TypicalTerms();
  std::vector<double> in(4 * kSamples), out(program.output_count * kSamples);
  for (size_t i = 0; i < in.size(); ++i) in[i] = 2 * std::sin(0.01 * i + 1);
  ByVariable<const double*> inputs;
  std::vector<double*> outputs;
  for (size_t k = 0; k < 4; ++k) inputs[StateOf(k, 2)] = &in[k * kSamples];
  for (size_t at = 0; at < out.size(); at += kSamples) outputs.push_back(&out[at]);
  const std::vector<int64_t> targets = hwy::SupportedAndGeneratedTargets();
  const int64_t target = scalar ? targets.back() : targets.front();
  hwy::SetSupportedTargetsForTest(target);
  for ([[maybe_unused]] auto iteration : state) {
    program.Run(inputs, outputs, kSamples);
    benchmark::ClobberMemory();
  }
  hwy::SetSupportedTargetsForTest(0);
  state.SetLabel(hwy::TargetName(target));
  state.SetItemsProcessed(state.iterations() * int64_t{kSamples});
}

BENCHMARK_CAPTURE(Evaluate, vector, false);
BENCHMARK_CAPTURE(Evaluate, scalar, true);

}  // namespace
}  // namespace leastaction

BENCHMARK_MAIN();
