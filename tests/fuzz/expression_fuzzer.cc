// Any text must give an InputError, or an expression that can be printed, read back and compiled.
#include <array>

#include "core/base/error.h"
#include "core/expression/algebra.h"
#include "core/expression/parse.h"
#include "core/expression/print.h"
#include "core/expression/tape.h"

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  using namespace leastaction;
  const std::vector<std::string> names{"x", "y"};
  Expr expr;
  try {
    expr = Parse(std::string(data, data + size), names);
  } catch (const InputError&) {
    return 0;
  }
  // Printing adds brackets, so the way back has more room. An exception here is a finding.
  Parse(Print(expr, names), names, {.expression_nodes = 30000, .expression_depth = 200});
  Print(Derivative(expr, {Quantity::kVelocity, 0}), names, {Notation::kLatex, 4});
  Tape tape;
  ByVariable<double> state;
  state.SetState(std::array{0.5, 1.5, -1.0, 2.0});
  std::array<double, 1> slope{};
  tape.Compile(std::array{tape.Derivative(tape.Insert(expr), Variable())}).RunOne(state, slope);
  return 0;
}
