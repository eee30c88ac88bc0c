#include "core/estimate/shooting/energy_gaps.h"

#include <algorithm>
#include <array>
#include <optional>
#include <utility>

#include "core/estimate/shooting/runge_kutta.h"
#include "core/estimate/signals.h"
#include "core/expression/algebra.h"
#include "core/expression/tape.h"
#include "core/mechanics/euler_lagrange.h"
#include "core/policy.h"

namespace leastaction {
namespace {

// The part's energy, and its slopes by the state. It only measures the gap between two states, and
// so stays as it is when the parameters move; else a lighter rig would seem to balance better.
Program CompileEnergy(const Model& model, uint32_t part) {
  const size_t n = model.size();
  Tape tape;
  Tape::Value lagrangian = Tape::kZero;
  for (const Term& term : model.terms) {
    if (term.kind == TermKind::kLagrangian && (CoordinatesIn(term.shape) & ~part) == 0)
      lagrangian =
          tape.Add(lagrangian, tape.Mul(tape.Constant(term.coefficient), tape.Insert(term.shape)));
  }
  std::vector<Tape::Value> outputs{EulerLagrange(tape, n, lagrangian, Tape::kZero).Energy()};
  for (size_t k = 0; k < 2 * n; ++k) outputs.push_back(tape.Derivative(outputs[0], StateOf(k, n)));
  return tape.Compile(outputs);
}

// Of the applied forces and the friction on the part.
Program CompilePower(const Model& model, uint32_t part) {
  Tape tape;
  const Tape::Value work = tape.Insert(model.Total(TermKind::kForce));
  const EulerLagrange derived(tape, model.size(), work,
                              tape.Insert(model.Total(TermKind::kDissipation)));
  Tape::Value power = Tape::kZero;
  for (int i = 0; i < model.size(); ++i) {
    if ((part >> i & 1) == 0) continue;
    const Tape::Value force = derived.Force(i);
    power = tape.Add(power, tape.Mul(force, tape.Input(VelocityOf(i))));
  }
  return tape.Compile({&power, 1});
}

// What a segment's own samples say of its start.
struct Start {
  Matrix covariance;
  Matrix response;  // To the best start: for no change of the parameters, and then for each.
};

std::optional<Start> StartOf(const Sensitivity& own, Index states, Index parameters) {
  if (!(own.At(0, 0) > 0)) return std::nullopt;
  const Eigen::Map<const Matrix> products(own.products.data(), own.stride, own.stride);
  Matrix right(states, states + 1 + parameters);
  right << Matrix::Identity(states, states), -AsArray(own.gradient).head(states).matrix(),
      -products.block(0, states, states, parameters);
  SolveDampedInPlace(products.topLeftCorner(states, states), right, 1e-12);
  return Start{right.leftCols(states), right.rightCols(1 + parameters)};
}

bool Moves(const Motion& motion, const ShootingFit& fit, size_t s, uint32_t part) {
  const Segment& segment = fit.segments[s];
  for (int i = 0; i < motion.size(); ++i) {
    const auto samples = std::span(motion.pieces[segment.piece].columns[i])
                             .subspan(segment.begin, segment.fitted_rows());
    const double noise = std::min(Rms(fit.Residuals(s, i)), fit.spreads[i]);
    if ((part >> i & 1) != 0 && StandardDeviation(samples) > policy::kBeyondChance * noise)
      return true;
  }
  return false;
}

double UnitOfLoss(const Motion& motion, const ShootingFit& fit, size_t s) {
  const Series weights = RobustWeights(fit, s);
  const size_t rows = fit.segments[s].fitted_rows();
  double logarithm = 0;
  for (int i = 0; i < motion.size(); ++i)
    logarithm += std::log(Rms(std::span(weights).subspan(i * rows, rows)) * motion.SizeOf(i));
  return std::exp(-2 * logarithm / motion.size()) / weights.size();
}

// The energy at one end of a segment, once its start is the best one.
struct End {
  Vector by_start;
  Vector energy;  // And then its slopes by the parameters.
  double variance = 0;
  double as_it_stands = 0;  // The energy with the start as it is.
};

class Meter {
 public:
  Meter(const Model& model, uint32_t part)
      : program_(CompileEnergy(model, part)),
        power_(CompilePower(model, part)),
        outputs_(program_.output_count) {}

  // Along a path. The energy at its end would also hold the integrator's drift, which reads as
  // friction.
  double Work(const Motion& motion, const Segment& segment, const Path& path) const {
    if (power_.used_inputs.empty()) return 0;
    ByVariable<const double*> inputs;
    std::vector<Series> signals;
    for (size_t k = 0; k < segment.start.size(); ++k)
      inputs[StateOf(k, motion.size())] = &path.stages[k * path.stride];
    for (const Variable x : power_.used_inputs) {
      if (IsSignal(x))
        inputs[x] =
            signals.emplace_back(SignalAtStages(motion, segment, x, path.step, path.steps)).data();
    }
    Series power(runge_kutta::kStages * path.steps);
    power_.Run(inputs, std::array{power.data()}, power.size());
    double work = 0;
    for (size_t point = 0; point < power.size(); ++point)
      work +=
          runge_kutta::kVelocity[runge_kutta::kStages][point % runge_kutta::kStages] * power[point];
    return work * path.step;
  }

  // `slopes` are those of the state, a column for each of its parts: by the start, and then by the
  // parameters.
  End Measure(const Series& state, const Eigen::Ref<const Matrix>& slopes, const Start& start) {
    inputs_.SetState(state);
    program_.RunOne(inputs_, {outputs_.data(), program_.output_count});
    const Index states = std::ssize(state), parameters = start.response.cols() - 1;
    const Vector total = slopes.lazyProduct(outputs_.segment(1, states));
    End end{total.head(states)};
    end.energy = start.response.transpose().lazyProduct(end.by_start);
    end.energy[0] += end.as_it_stands = outputs_[0];
    end.energy.tail(parameters) += total.segment(states, parameters);
    end.variance = end.by_start.dot(start.covariance.lazyProduct(end.by_start));
    return end;
  }

 private:
  Program program_, power_;
  ByVariable<double> inputs_;
  Vector outputs_;
};

}  // namespace

std::vector<EnergyGap> MeasureEnergyGaps(const CompiledRig& rig, const Series& values,
                                         const NormalEquations& normal) {
  const ShootingFit& fit = normal.fit();
  const Index states = 2 * Index{rig.motion().size()}, parameters = std::ssize(values);
  std::vector<std::optional<Start>> starts;
  Series units;
  for (size_t s = 0; s < fit.segments.size(); ++s) {
    starts.push_back(StartOf(normal.Of(s), states, parameters));
    units.push_back(UnitOfLoss(rig.motion(), fit, s));
  }
  const Matrix unmoved = Matrix::Identity(states + parameters, states);
  Model model = rig.rig().With(values);
  std::erase_if(model.terms, [](const Term& term) { return term.coefficient == 0; });
  std::vector<Term> coupling = model.terms;
  std::erase_if(coupling, [](const Term& t) { return t.kind != TermKind::kLagrangian; });

  std::vector<EnergyGap> gaps;
  for (const uint32_t part : UncoupledParts(coupling, rig.motion().size())) {
    Meter meter(model, part);
    std::optional<EnergyGap> open;
    for (size_t s = 0; s < fit.segments.size(); ++s) {
      std::optional<EnergyGap> gap = std::exchange(open, std::nullopt);
      if (!starts[s] || !Moves(rig.motion(), fit, s, part)) continue;
      Series state = fit.segments[s].start;
      const End begin = meter.Measure(state, unmoved, *starts[s]);
      if (!std::isnormal(begin.variance) || !begin.energy.allFinite()) continue;
      if (gap) {
        gap->variance_after = begin.variance;
        gap->unit_after = units[s];
        gap->gap -= begin.energy;
        gaps.push_back(*gap);
      }
      if (!HasSuccessor(fit.segments, s)) continue;
      for (Index k = 0; k < states; ++k) state[k] = fit.tracks[s].path->AtEnd(k);
      const Sensitivity& own = normal.Of(s);
      End end = meter.Measure(state, Eigen::Map<const Matrix>(own.ends.data(), own.stride, states),
                              *starts[s]);
      end.energy[0] += begin.as_it_stands +
                       meter.Work(rig.motion(), fit.segments[s], *fit.tracks[s].path) -
                       end.as_it_stands;
      if (!std::isfinite(end.variance) || !end.energy.allFinite()) continue;
      const double carried =
          end.by_start.dot(starts[s]->covariance.lazyProduct(begin.by_start)) / begin.variance;
      open = {s,        !gap,    begin.variance,
              0,        carried, std::max(0.0, end.variance - Square(carried) * begin.variance),
              units[s], 0,       end.energy};
    }
  }
  return gaps;
}

}  // namespace leastaction
