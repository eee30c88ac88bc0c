#include "core/estimate/weak/form.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/base/error.h"
#include "core/base/kernels.h"
#include "core/estimate/signals.h"
#include "core/expression/algebra.h"
#include "core/expression/tape.h"
#include "core/mechanics/euler_lagrange.h"

namespace leastaction {
namespace {

constexpr size_t kMostWindows = 256;

// The noise on a window's mean acceleration. The factor is that of φ = (1 − s²)⁶.
double AccelerationNoise(const Motion& motion, int i, double half_width) {
  return 11.7 * motion.scales[i].noise * std::sqrt(motion.step / half_width) / Square(half_width);
}

// Whether the values change gently from point to point. Beside a pole they do not, and a mass that
// is all spikes would make any residual look small.
bool IsResolved(const double* values, size_t count) {
  const size_t inner = count - 2;
  // Σ(x₀ − 2x₁ + x₂)², from the products of the values with their two neighbours.
  std::array<double, 3> lagged{};
  DotAll({values, 1, 0}, {values, 3, 1}, inner, lagged.data());
  const double head = Square(values[0]), second = Square(values[1]);
  const double last_but_one = Square(values[inner]), last = Square(values[inner + 1]);
  const double bends = 6 * lagged[0] - 8 * lagged[1] + 2 * lagged[2] + 5 * (last_but_one - head) +
                       last - second -
                       4 * (values[inner] * values[inner + 1] - values[0] * values[1]);
  return bends <= lagged[0] + last_but_one + last;
}

// Narrow windows tell terms apart, and wide ones average noise.
double ChooseHalfWidth(const Motion& motion) {
  double half_width = std::max(1.6 / motion.frequency, 4 * motion.step);
  const auto noisy = [&] {
    for (int i = 0; i < motion.size(); ++i) {
      if (AccelerationNoise(motion, i, half_width) > 0.02 * motion.scales[i].acceleration)
        return true;
    }
    return false;
  };
  while (half_width * motion.frequency < 4 && noisy()) half_width *= 1.1;
  double longest = 0;
  for (const Piece& piece : motion.pieces) longest = std::max(longest, piece.seconds());
  return std::min(half_width, longest / 3);
}

}  // namespace

WeakForm::WeakForm(const Motion& motion)
    : motion_(motion), solver_(CompileMassSolver(motion.size())) {
  for (int k = 0; k < 2 * motion.size(); ++k) variables_.push_back(StateOf(k, motion.size()));
  std::ranges::copy(SignalsOf(motion), std::back_inserter(variables_));
  grid_.resize(variables_.size());
  const double half_width = ChooseHalfWidth(motion);
  if (!(half_width > 0)) throw InputError("the recording is too short to fit");
  const int half_points =
      4 * static_cast<int>(std::clamp(half_width * motion.bandwidth / 4, 4.0, 6.0));
  double area = 0;
  for (int j = 1 - half_points; j < half_points; ++j) {
    const double s = static_cast<double>(j) / half_points;
    bump_.push_back(std::pow(1 - s * s, 6));
    bump_slope_.push_back(-12 * s * std::pow(1 - s * s, 5) / half_width);
    area += bump_.back();
  }
  for (double& weight : bump_) weight /= area;
  for (double& weight : bump_slope_) weight /= area;
  PlaceWindows(half_width, half_points);
  for (size_t k = 0; k < grid_.size(); ++k) inputs_[variables_[k]] = grid_[k].data();
  MeasureAccelerations(half_width);
}

void WeakForm::PlaceWindows(double half_width, int half_points) {
  const double spacing = half_width / half_points;
  double usable = 0;
  for (const Piece& piece : motion_.pieces)
    usable += std::max(0.0, piece.seconds() - 2 * half_width);
  const auto stride =
      static_cast<size_t>(std::max(half_points / 4.0, std::ceil(usable / spacing / kMostWindows)));
  // The count of points runs on from piece to piece, so many short ones share the windows fairly.
  size_t first = 0;
  for (const Piece& piece : motion_.pieces) {
    const double room = piece.seconds() / spacing - 2 * half_points;
    size_t filled = 0;
    for (; first <= room; first += stride) {
      for (size_t point = std::max(first, filled); point < first + bump_.size(); ++point) {
        const double t = piece.times[0] + (point + 1) * spacing;
        for (size_t k = 0; k < grid_.size(); ++k)
          grid_[k].push_back(ValueAt(piece, variables_[k], t));
      }
      filled = first + bump_.size();
      starts_.push_back(points() - bump_.size());
    }
    if (room >= 0) first -= static_cast<size_t>(room) + 1;
  }
}

void WeakForm::MeasureAccelerations(double half_width) {
  for (int i = 0; i < coordinates(); ++i) {
    Series accelerations(windows());
    AddWindowSums(bump_slope_, grid_[coordinates() + i].data(), starts_, -1, accelerations.data());
    // A coordinate that does not accelerate must not drown the others in its noise.
    const double noise = AccelerationNoise(motion_, i, half_width);
    units_.push_back(std::max(
        {Rms(accelerations), 5 * noise, 0.01 * motion_.scales[i].velocity * motion_.frequency}));
    noise_loss_ += Square(noise / units_.back()) / coordinates();
  }
}

ColumnPtr WeakForm::Build(const Term& term) const {
  // Past this, a power is an exponential in disguise, or a way to give some samples no weight.
  constexpr double kLargestExponent = 16;
  if (term.kind == TermKind::kSensor || !IsFinite(term.shape) || MovesUnseenZero(motion_, term) ||
      LargestExponent(term.shape) > kLargestExponent)
    return nullptr;
  auto column = std::make_shared<TermColumn>(TermColumn{term, CoordinatesIn(term.shape)});
  const size_t count = windows();
  column->equations.resize(coordinates() * count);
  column->mass.reserve(coordinates() * (coordinates() + 1) / 2);

  struct Part {
    const Series* weights;
    double factor;
    double* sums;
  };
  std::vector<Part> parts;
  std::vector<Tape::Value> outputs;
  const auto add = [&](Tape::Value value, Part part) {
    if (value == Tape::kZero) return;
    outputs.push_back(value);
    parts.push_back(part);
  };
  Tape tape;
  const Tape::Value value = tape.Insert(term.shape);
  const bool friction = term.kind == TermKind::kDissipation;
  const EulerLagrange derived(tape, coordinates(), friction ? Tape::kZero : value,
                              friction ? value : Tape::kZero);
  for (int i = 0; i < coordinates(); ++i) {
    if ((column->coordinates >> i & 1) == 0) continue;
    double* equation = &column->equations[i * count];
    add(derived.Momentum(i), {&bump_slope_, -units_[i], equation});
    add(derived.Force(i), {&bump_, -units_[i], equation});
    for (int j = 0; j <= i; ++j) {
      const Tape::Value mass = derived.Mass(i, j);
      if (mass == Tape::kZero) continue;
      column->mass.push_back({i, j, Series(count)});
      add(mass, {&bump_, units_[i] * units_[j], column->mass.back().values.data()});
    }
  }
  // log(x) has a finite slope where it has no value, so the value is looked at too.
  if (Contains(term.shape, Op::kLog)) add(value, {&bump_, 0, column->equations.data()});

  thread_local Series values;
  values.resize(std::max(values.size(), outputs.size() * points()));
  std::vector<double*> targets(outputs.size());
  for (size_t k = 0; k < outputs.size(); ++k) targets[k] = &values[k * points()];
  tape.Compile(outputs).Run(inputs_, targets, points());

  // A total derivative has parts that cancel, or that are only rounding.
  double largest_part = 0;
  for (size_t k = 0; k < parts.size(); ++k) {
    if (term.kind == TermKind::kLagrangian && !IsResolved(targets[k], points())) return nullptr;
    AddWindowSums(*parts[k].weights, targets[k], starts_, parts[k].factor, parts[k].sums);
    const double rounding =
        1e-9 * std::abs(parts[k].factor * targets[k][0]) * Rms(*parts[k].weights);
    largest_part = std::max({largest_part, Rms({parts[k].sums, count}), rounding});
  }
  double squares = Square(Rms(column->equations)) * coordinates();
  for (const TermColumn::MassEntry& entry : column->mass) squares += Square(Rms(entry.values));
  column->norm = std::sqrt(squares);
  if (!std::isnormal(squares) || column->norm < 1e-3 * largest_part) return nullptr;
  const auto normalise = [&](Series& x) {
    Combine({{{1 / column->norm, x.data()}}}, x.size(), x.data());
  };
  normalise(column->equations);
  for (TermColumn::MassEntry& entry : column->mass) normalise(entry.values);
  return column;
}

}  // namespace leastaction
