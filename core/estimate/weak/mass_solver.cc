#include "core/estimate/weak/mass_solver.h"

#include "core/expression/tape.h"

namespace leastaction {

// The symmetric sweep operator, which leaves −M⁻¹ in the place of M.
Program CompileMassSolver(int n) {
  Tape tape;
  std::vector<Tape::Value> matrix(LowerIndex(n, 0));
  for (size_t k = 0; k < matrix.size(); ++k) matrix[k] = tape.Input(ParameterOf(n + k));
  const auto at = [&](int i, int j) -> Tape::Value& { return matrix[LowerIndex(i, j)]; };
  std::vector<Tape::Value> outputs(3 * static_cast<size_t>(n), Tape::kZero);
  Tape::Value faults = Tape::kZero;
  for (int k = 0; k < n; ++k) {
    const Tape::Value pivot = outputs[2 * n + k] = at(k, k);
    const Tape::Value least = tape.Mul(
        tape.Constant(1e-6), tape.Call(Code::kAbs, tape.Input(ParameterOf(n + LowerIndex(k, k)))));
    faults = tape.Add(faults, tape.Sub(Tape::kOne, tape.Call(Code::kSign, tape.Sub(pivot, least))));
    const Tape::Value reciprocal = tape.Div(Tape::kOne, pivot);
    for (int i = 0; i < n; ++i) {
      for (int j = 0; j <= i && i != k; ++j) {
        if (j != k)
          at(i, j) = tape.Sub(at(i, j), tape.Mul(tape.Mul(at(i, k), reciprocal), at(j, k)));
      }
    }
    for (int i = 0; i < n; ++i)
      at(i, k) = tape.Mul(reciprocal, i == k ? tape.Constant(-1) : at(i, k));
  }
  outputs.push_back(faults);
  for (Tape::Value& entry : matrix) outputs.push_back(entry = tape.Sub(Tape::kZero, entry));
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j)
      outputs[i] = tape.Add(outputs[i], tape.Mul(at(i, j), tape.Input(ParameterOf(j))));
    outputs[n + i] = tape.Sub(Tape::kZero, outputs[i]);
  }
  return tape.Compile(outputs);
}

}  // namespace leastaction
