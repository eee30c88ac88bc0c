#include "tests/core/systems.h"

#include <cmath>

#include "core/base/error.h"
#include "core/base/random.h"
#include "core/expression/parse.h"

namespace leastaction {
namespace {

void RungeKuttaStep(const System& system, double t, double h, Series& state) {
  const size_t n = state.size() / 2;
  Series probe = state;
  Series sum(2 * n);
  for (const auto& [at, weight, next] :
       {std::tuple(0.0, 1, 0.5), {0.5, 2, 0.5}, {0.5, 2, 1.0}, {1.0, 1, 0.0}}) {
    Series slope(probe.begin() + static_cast<ptrdiff_t>(n), probe.end());
    for (const double a : system.accelerations(t + at * h, probe)) slope.push_back(a);
    for (size_t i = 0; i < 2 * n; ++i) {
      sum[i] += weight * slope[i];
      probe[i] = state[i] + next * h * slope[i];
    }
  }
  for (size_t i = 0; i < 2 * n; ++i) state[i] += h / 6 * sum[i];
}

State Split(const Series& state) {
  const auto middle = state.begin() + std::ssize(state) / 2;
  return {{state.begin(), middle}, {middle, state.end()}};
}

}  // namespace

System Duffing() {
  return {{"x"},
          [](double, const Series& s) { return Series{-1.5 * s[0] + 1.4 * std::pow(s[0], 3)}; }};
}

System Pendulum(double viscous, double dry, double quadratic) {
  return {{"theta"}, [=](double, const Series& s) {
            return Series{-4 * std::sin(s[0]) - viscous * s[1] - dry * std::tanh(2000 * s[1]) -
                          quadratic * s[1] * std::abs(s[1])};
          }};
}

System CoupledMasses() {
  return {{"x", "y"}, [](double, const Series& s) {
            return Series{-4 * s[0] + s[1], (s[0] - 2.5 * s[1]) / 1.5};
          }};
}

System DoublePendulum() {
  return {{"a", "b"}, [](double, const Series& s) {
            const double coupling = 0.5 * std::cos(s[0] - s[1]);
            const double first = -0.5 * s[3] * s[3] * std::sin(s[0] - s[1]) - 9.8 * std::sin(s[0]);
            const double second = 0.5 * s[2] * s[2] * std::sin(s[0] - s[1]) - 4.9 * std::sin(s[1]);
            const double determinant = 0.5 - coupling * coupling;
            return Series{(0.5 * first - coupling * second) / determinant,
                          (second - coupling * first) / determinant};
          }};
}

System PenningTrap() {
  return {{"x", "y", "z"}, [](double, const Series& s) {
            return Series{0.6 * s[0] + 2.5 * s[4], 0.6 * s[1] - 2.5 * s[3], -1.2 * s[2]};
          }};
}

System Kepler() {
  return {{"x", "y"}, [](double, const Series& s) {
            const double pull = -1.5 / std::pow(std::hypot(s[0], s[1]), 3);
            return Series{pull * s[0], pull * s[1]};
          }};
}

Trajectory Simulate(const System& system, const Series& start, const Sampling& sampling) {
  const size_t n = system.names.size();
  const int substeps = static_cast<int>(std::ceil(sampling.step / 1e-3));
  Random random(sampling.seed);
  Trajectory run{
      "simulated", {}, std::vector<Series>(n), std::vector<Series>(n), std::vector<Series>(n)};
  Series state = start;
  for (int row = 0; row <= std::lround(sampling.seconds / sampling.step); ++row) {
    run.times.push_back(row * sampling.step);
    for (size_t i = 0; i < n; ++i) {
      run.positions[i].push_back(state[i] + sampling.noise * random.Normal());
      if (sampling.velocities)
        run.velocities[i].push_back(state[n + i] + sampling.noise * random.Normal());
    }
    const double h = sampling.step / substeps;
    for (int k = 0; k < substeps; ++k) RungeKuttaStep(system, run.times.back() + k * h, h, state);
  }
  return run;
}

Recording Record(const System& system, const std::vector<Series>& starts,
                 const Sampling& sampling) {
  Recording recording;
  for (const std::string& name : system.names) recording.coordinates.push_back({name, name});
  Sampling each = sampling;
  for (const Series& start : starts) {
    recording.trajectories.push_back(Simulate(system, start, each));
    each.seed += 1000;
  }
  return recording;
}

double LawError(const Model& model, const System& system, const Series& start) {
  const Trajectory run = Simulate(system, start, {.seconds = 6, .step = 0.15, .velocities = true});
  double error = 0;
  double size = 0;
  for (size_t row = 0; row < run.times.size(); ++row) {
    Series state;
    for (const auto* group : {&run.positions, &run.velocities}) {
      for (const Series& series : *group) state.push_back(series[row]);
    }
    const Series found = Accelerations(model, Split(state));
    const Series truth = system.accelerations(0, state);
    for (size_t i = 0; i < truth.size(); ++i) {
      error += Square(found[i] - truth[i]);
      size += Square(truth[i]);
    }
  }
  return std::sqrt(error / size);
}

double ForecastError(const Model& model, const System& system, const Series& start,
                     double seconds) {
  const Trajectory truth = Simulate(system, start, {.seconds = seconds, .step = 0.05});
  const Forecast forecast = Predict(model, Split(start), truth.times);
  if (forecast.times != truth.times) return INFINITY;
  Series errors;
  for (size_t i = 0; i < truth.positions.size(); ++i) {
    for (size_t row = 0; row < truth.times.size(); ++row)
      errors.push_back(forecast.positions[i][row] - truth.positions[i][row]);
  }
  return Rms(errors);
}

Model ModelOf(const std::vector<std::string>& names, const std::string& lagrangian,
              const std::string& dissipation) {
  Model model{.terms = SplitIntoTerms(Parse(lagrangian, names), TermKind::kLagrangian)};
  for (const std::string& name : names) model.coordinates.push_back({name});
  for (const Term& term : SplitIntoTerms(Parse(dissipation, names), TermKind::kDissipation))
    model.terms.push_back(term);
  return model;
}

Term FindTerm(const Model& model, const std::string& shape, TermKind kind) {
  Term wanted{kind, Parse(shape, NamesOf(model.coordinates))};
  for (const Term& term : model.terms) {
    if (term.SameShape(wanted)) return term;
  }
  return wanted;
}

std::string ErrorOf(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace leastaction
