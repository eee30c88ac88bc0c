#include "core/estimate/shooting/path.h"

#include <algorithm>
#include <cmath>

#include "core/estimate/shooting/runge_kutta.h"
#include "core/estimate/signals.h"
#include "core/expression/evaluator.h"

namespace leastaction {

using runge_kutta::kStages;

double Path::AtEnd(size_t i) const { return stages[i * stride + kStages * steps]; }

Series Path::StateAt(double seconds, size_t n) const {
  const size_t before = std::min(static_cast<size_t>(seconds / step), steps - 1);
  const double x = seconds / step - before;
  Series state(2 * n);
  for (size_t i = 0; i < n; ++i) {
    const double* q = &stages[i * stride + kStages * before];
    const double* v = q + n * stride;
    const double mean = (q[kStages] - q[0]) / step;
    const double second = 3 * mean - 2 * v[0] - v[kStages];
    const double third = v[0] + v[kStages] - 2 * mean;
    state[i] = q[0] + step * x * (v[0] + x * (second + x * third));
    state[n + i] = v[0] + x * (2 * second + 3 * x * third);
  }
  return state;
}

Series SignalAtStages(const Motion& motion, const Segment& segment, Variable signal, double step,
                      size_t steps) {
  const Piece& piece = motion.pieces[segment.piece];
  Series values(kStages * steps + Evaluator::kGroup);
  for (size_t point = 0; point <= kStages * steps; ++point) {
    const size_t whole = point / kStages, stage = point % kStages;
    // A step's last stage is at its end, where the next one starts.
    values[point] =
        stage == 0 && point > 0
            ? values[point - 1]
            : ValueAt(piece, signal,
                      piece.times[segment.begin] + (whole + runge_kutta::kTime[stage]) * step);
  }
  return values;
}

Series AtSamples(const Program& program, const Motion& motion, const Segment& segment,
                 const Path& path, const Series& parameters) {
  const size_t rows = segment.rows();
  thread_local Evaluator evaluator;
  evaluator.Load(program, rows);
  const Piece& piece = motion.pieces[segment.piece];
  for (const Variable x : program.used_inputs) {
    double* input = evaluator.input(x);
    if (x.quantity == Quantity::kParameter) {
      std::fill_n(input, rows, parameters[x.coordinate]);
    } else if (IsSignal(x)) {
      for (size_t row = 0; row < rows; ++row)
        input[row] = ValueAt(piece, x, piece.times[segment.begin + row]);
    } else {
      const size_t series = static_cast<size_t>(x.quantity) * motion.size() + x.coordinate;
      std::copy_n(&path.samples[series * rows], rows, input);
    }
    std::fill(input + rows, input + Evaluator::Padded(rows), input[0]);
  }
  evaluator.Run(Evaluator::Padded(rows));
  Series outputs(program.output_count * rows);
  for (size_t j = 0; j < program.output_count; ++j)
    std::copy_n(evaluator.output(j), rows, &outputs[j * rows]);
  return outputs;
}

}  // namespace leastaction
