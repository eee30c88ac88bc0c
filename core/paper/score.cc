#include "core/paper/score.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/estimate/linear.h"
#include "core/mechanics/euler_lagrange.h"
#include "core/select/held_out.h"

namespace leastaction {
namespace {

constexpr double kEpsilon = 1e-10;
constexpr double kControlSpeed = 0.1;

Series Flat(const Matrix& matrix) { return {matrix.data(), matrix.data() + matrix.size()}; }

double PaperScore(double euler_lagrange, double norm, double control) {
  const auto near_one = [](double x) { return Square(std::log(x + kEpsilon)) + 1; };
  return near_one(norm) * near_one(control) * (euler_lagrange + kEpsilon) / (control + kEpsilon);
}

}  // namespace

std::vector<PathPair> TrainingPaths(const Motion& motion) {
  constexpr size_t kMostSamples = 1000;
  constexpr size_t kMostPaths = 24;
  const size_t n = motion.size();
  const std::vector<Block> held_out = HeldOutBlocks(motion);
  std::vector<PathPair> paths;
  for (size_t p = 0; p < motion.pieces.size(); p += motion.pieces.size() / kMostPaths + 1) {
    const Piece& piece = motion.pieces[p];

    PathPair pair{{std::vector<Series>(3 * n)}, {std::vector<Series>(3 * n)}};
    // The outermost derivatives rest on one side only, and are much less accurate than the others.
    const size_t edge =
        std::clamp<size_t>(piece.SampleAt(piece.times[0] + std::numbers::pi / motion.bandwidth), 4,
                           std::max<size_t>(4, piece.times.size() / 8));
    for (size_t row = edge; row + edge < piece.times.size();
         row += piece.times.size() / kMostSamples + 1) {
      if (IsHeldOut(held_out, p, row)) continue;
      const double t = piece.times[row];
      for (int i = 0; i < motion.size(); ++i) {
        const std::array observed{piece.Position(i, t), piece.Velocity(i, t),
                                  piece.Acceleration(i, t)};
        const std::array control{kControlSpeed * (t - piece.times[0]), kControlSpeed, 0.0};
        for (size_t order = 0; order < 3; ++order) {
          pair.observed.series[order * n + i].push_back(observed[order]);
          pair.control.series[order * n + i].push_back(control[order]);
        }
      }
    }
    paths.push_back(std::move(pair));
  }
  return paths;
}

EulerLagrangeSides::EulerLagrangeSides(Tape& tape, Tape::Value lagrangian, int coordinates) {
  std::vector<Tape::Value> outputs(2 * static_cast<size_t>(coordinates), Tape::kZero);
  const EulerLagrange derived(tape, coordinates, lagrangian, Tape::kZero);
  for (int i = 0; i < coordinates; ++i) {
    outputs[i] = derived.Convection(i);
    for (int j = 0; j < coordinates; ++j) {
      const Tape::Value mass = derived.Mass(i, j);
      outputs[i] = tape.Add(outputs[i], tape.Mul(mass, tape.Input({Quantity::kAcceleration, j})));
    }
    outputs[coordinates + i] = derived.Force(i);
  }
  program_ = tape.Compile(outputs);
}

Series EulerLagrangeSides::Along(const Kinematics& path) const {
  Series sides(program_.output_count * path.samples());
  ByVariable<const double*> inputs;
  std::vector<double*> outputs(program_.output_count);
  const int n = static_cast<int>(path.series.size()) / 3;
  for (int k = 0; k < 3 * n; ++k)
    inputs[{static_cast<Quantity>(k / n), k % n}] = path.series[k].data();
  for (size_t k = 0; k < outputs.size(); ++k) outputs[k] = &sides[k * path.samples()];
  program_.Run(inputs, outputs, path.samples());
  return sides;
}

double EulerLagrangeSides::Score(const std::vector<PathPair>& paths) const {
  const auto mismatch = [](const Series& sides) {
    const Index half = std::ssize(sides) / 2;
    return (AsArray(sides).head(half) - AsArray(sides).tail(half)).square().sum();
  };
  double score = 0;
  for (const PathPair& pair : paths) {
    const Series observed = Along(pair.observed);
    score += PaperScore(mismatch(observed), AsArray(observed).square().sum(),
                        mismatch(Along(pair.control)));
  }
  return std::isfinite(score) ? score : INFINITY;
}

QuadraticScore::QuadraticScore(const std::vector<PathPair>& paths, const std::vector<Expr>& basis,
                               int coordinates) {
  std::vector<EulerLagrangeSides> terms;
  for (const Expr& shape : basis) {
    Tape tape;
    terms.emplace_back(tape, tape.Insert(shape), coordinates);
  }
  for (const PathPair& pair : paths) {
    const Index half = coordinates * static_cast<Index>(pair.observed.samples());
    Matrix observed(2 * half, std::ssize(basis));
    Matrix control(2 * half, std::ssize(basis));
    for (size_t k = 0; k < terms.size(); ++k) {
      observed.col(k) = AsArray(terms[k].Along(pair.observed));
      control.col(k) = AsArray(terms[k].Along(pair.control));
    }
    forms_.push_back(Flat(Gram(observed.topRows(half) - observed.bottomRows(half))));
    forms_.push_back(Flat(Gram(observed)));
    forms_.push_back(Flat(Gram(control.topRows(half) - control.bottomRows(half))));
  }
}

double QuadraticScore::operator()(std::span<const double> coefficients) const {
  const Eigen::Map<const Vector> c(coefficients.data(), std::ssize(coefficients));
  const auto value = [&](const Series& form) {
    double sum = 0;
    for (Index k = 0; k < c.size(); ++k)
      sum += c[k] * c.dot(Eigen::Map<const Vector>(&form[k * c.size()], c.size()));
    return std::max(sum, 0.0);  // Rounding can take it below zero at an exact law.
  };
  double score = 0;
  for (size_t f = 0; f < forms_.size(); f += 3)
    score += PaperScore(value(forms_[f]), value(forms_[f + 1]), value(forms_[f + 2]));
  return std::isfinite(score) ? score : INFINITY;
}

}  // namespace leastaction
