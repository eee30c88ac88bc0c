#include "core/mechanics/forecast.h"

#include <fmt/format.h>

#include <algorithm>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <cmath>

#include "core/base/error.h"
#include "core/mechanics/dynamics.h"
#include "core/mechanics/signal.h"

namespace leastaction {
namespace {

constexpr double kTolerance = 1e-11;
constexpr size_t kMostSteps = 20'000'000;

// The slope of the state (positions, then velocities).
class Slope {
 public:
  Slope(const Model& model, const ForceSeries& forces) : n_(model.size()) {
    for (int i = 0; i < std::ssize(forces.values); ++i) {
      if (!forces.values[i].empty())
        signals_.emplace_back(Variable{Quantity::kForce, i},
                              Signal(forces.times, forces.values[i], {.step = model.force_step}));
    }
    for (int k = 0; k < std::ssize(forces.inputs); ++k) {
      if (!forces.inputs[k].empty())
        signals_.emplace_back(Variable{Quantity::kInput, k},
                              Signal(forces.times, forces.inputs[k], model.inputs[k]));
    }
    Tape tape;
    const Dynamics dynamics(tape, Rig(model, Rig::Freedom::kNone));
    Dynamics::Values outputs = dynamics.Solve(tape, dynamics.force);
    for (const Dynamics::DryContact& contact : dynamics.contacts) {
      outputs.insert(outputs.end(), {contact.strength, contact.slip});
      std::ranges::copy(contact.direction, std::back_inserter(outputs));
      std::ranges::copy(dynamics.Solve(tape, contact.direction), std::back_inserter(outputs));
    }
    program_ = tape.Compile(outputs);
    outputs_.resize(outputs.size());
    friction_.resize(dynamics.contacts.size());
  }

  void set_grip_time(double seconds) { grip_time_ = seconds; }

  // Returns whether the slope may have jumped there.
  bool BeginStep(double time) {
    since_ = time;
    return std::ranges::any_of(signals_, [](const auto& entry) { return entry.second.jumps(); });
  }

  double NextCorner(double time) const {
    double corner = INFINITY;
    for (const auto& [variable, signal] : signals_)
      corner = std::min(corner, signal.NextCorner(time));
    return corner;
  }

  void operator()(const Series& state, Series& slope, double time) {
    inputs_.SetState(state);
    inputs_[{Quantity::kTime}] = time;
    for (const auto& [variable, signal] : signals_) inputs_[variable] = signal.At(time, since_);
    program_.RunOne(inputs_, outputs_);
    if (!friction_.empty()) ApplyDryFriction();
    std::copy_n(&state[n_], n_, slope.data());
    std::copy_n(outputs_.data(), n_, &slope[n_]);
  }

 private:
  // Each contact takes the force, within its strength, that would end its slip in the grip time.
  // That is Coulomb's law while it slides, and holds it still without chatter once it has stopped.
  void ApplyDryFriction() {
    std::ranges::fill(friction_, 0.0);
    for (int sweep = 0; sweep < 200; ++sweep) {
      bool settled = true;
      for (size_t k = 0; k < friction_.size(); ++k) {
        const double* contact = &outputs_[n_ + k * (2 + 2 * n_)];
        const double* direction = contact + 2;
        const double* response = direction + n_;
        double rate = contact[1] / grip_time_;
        double mobility = 0;
        for (size_t i = 0; i < n_; ++i) {
          rate += direction[i] * outputs_[i];
          mobility += direction[i] * response[i];
        }
        if (mobility == 0) continue;
        const double most = std::abs(contact[0]);
        const double force = std::clamp(friction_[k] + rate / mobility, -most, most);
        for (size_t i = 0; i < n_; ++i) outputs_[i] -= (force - friction_[k]) * response[i];
        settled &= std::abs(force - friction_[k]) <= 1e-13 * most;
        friction_[k] = force;
      }
      if (settled) break;
    }
  }

  size_t n_;
  std::vector<std::pair<Variable, Signal>> signals_;
  double since_ = 0;
  Program program_;
  ByVariable<double> inputs_;
  Series outputs_, friction_;
  double grip_time_ = 1e-9;
};

bool AllFinite(const Series& values) {
  return std::ranges::all_of(values, [](double x) { return std::isfinite(x); });
}

bool Rises(const Series& times) {
  return AllFinite(times) &&
         std::ranges::adjacent_find(times, std::greater_equal<>()) == times.end();
}

Series Joined(const Model& model, const State& state) {
  if (std::ssize(state.positions) != model.size() || std::ssize(state.velocities) != model.size()) {
    throw InputError(fmt::format("the start state needs {} position(s) and velocities, for {}",
                                 model.size(), fmt::join(NamesOf(model.coordinates), ", ")));
  }
  Series joined = state.positions;
  joined.insert(joined.end(), state.velocities.begin(), state.velocities.end());
  if (!AllFinite(joined)) throw InputError("the start state must be finite");
  return joined;
}

void CheckSeries(const Model& model, const Series& times, const ForceSeries& forces) {
  if (times.empty() || !Rises(times))
    throw InputError("the times of a forecast must be finite and rise");
  if (!Rises(forces.times)) throw InputError("the times of the forces must be finite and rise");
  if (forces.inputs.size() > model.inputs.size())
    throw InputError(fmt::format("the model has only {} input(s)", model.inputs.size()));
  for (size_t k = 0; k < forces.inputs.size(); ++k) {
    if (!forces.inputs[k].empty() &&
        (forces.inputs[k].size() != forces.times.size() || !AllFinite(forces.inputs[k])))
      throw InputError(
          fmt::format("the input {} needs a finite value at each time", model.inputs[k].name));
  }
  for (int i = 0; i < std::ssize(forces.values); ++i) {
    if (forces.values[i].empty()) continue;
    if (i >= model.size() || model.coordinates[i].force.empty()) {
      throw InputError(fmt::format(
          "the model was fitted with no force on coordinate {}, so it has no scale for one",
          i + 1));
    }
    if (forces.values[i].size() != forces.times.size() || !AllFinite(forces.values[i])) {
      throw InputError(fmt::format("the force on {} needs a finite value at each time",
                                   model.coordinates[i].name));
    }
  }
}

// Odeint's own controller has one tolerance for all components, which cannot suit every unit. This
// one measures each against the largest that it has been.
class Integrator {
 public:
  Integrator(Slope& slope, Series state, double time, double span)
      : slope_(slope), state_(std::move(state)), time_(time), step_(span * 1e-6), span_(span) {
    rate_ = next_ = next_rate_ = error_ = sizes_ = Series(state_.size());
    slope_.set_grip_time(1e-6 * span);
    slope_(state_, rate_, time_);
  }

  const Series& state() const { return state_; }
  double time() const { return time_; }

  // Returns false where no step is small enough.
  bool StepTowards(double target) {
    if (slope_.BeginStep(time_)) slope_(state_, rate_, time_);
    const double step = std::min(step_, target - time_);
    stepper_.do_step(std::ref(slope_), state_, rate_, time_, next_, next_rate_, step, error_);
    const double error = ErrorRatio(step);
    const double growth =
        std::isfinite(error) ? std::clamp(0.9 * std::pow(error, -0.2), 0.2, 5.0) : 0.2;
    if (!(error <= 1)) {
      step_ = step * growth;
      return step_ > 1e-15 * span_ && time_ + step_ > time_;
    }
    time_ = step < step_ ? target : time_ + step;
    if (step == step_) step_ *= growth;
    state_.swap(next_);
    rate_.swap(next_rate_);
    for (size_t i = 0; i < sizes_.size(); ++i) sizes_[i] = std::max(sizes_[i], std::abs(state_[i]));
    return true;
  }

 private:
  double ErrorRatio(double step) const {
    if (!AllFinite(next_) || !AllFinite(next_rate_)) return INFINITY;
    const size_t n = state_.size() / 2;
    double ratio = 0;
    for (size_t i = 0; i < 2 * n; ++i) {
      double size =
          std::max({sizes_[i], std::abs(next_[i]), std::abs(next_rate_[i]) * step, 1e-300});
      // A coordinate that starts at rest at zero has no size of its own yet.
      size = std::max(size, 1e-4 * std::ranges::max(std::span(sizes_).subspan(i < n ? 0 : n, n)));
      if (i >= n) size = std::max(size, 1e-3 * sizes_[i - n] / span_);
      ratio = std::max(ratio, std::abs(error_[i]) / (kTolerance * size));
    }
    return step < 1e-12 * span_ && ratio < 1e12 && sizes_ == Series(2 * n) ? 1 : ratio;
  }

  Slope& slope_;
  boost::numeric::odeint::runge_kutta_dopri5<Series> stepper_;
  Series state_, rate_, next_, next_rate_, error_, sizes_;
  double time_, step_, span_;
};

}  // namespace

Forecast Predict(const Model& model, const State& start, const Series& times,
                 const ForceSeries& forces, const Deadline& deadline) {
  CheckSeries(model, times, forces);
  Slope slope(model, forces);
  Integrator integrator(slope, Joined(model, start), times[0], times.back() - times[0]);
  const int n = model.size();
  Forecast forecast{.positions = std::vector<Series>(n), .velocities = std::vector<Series>(n)};
  size_t steps = 0;
  for (const double target : times) {
    while (integrator.time() < target) {
      // Steps end at the corners of the force, so that none is passed over.
      const double corner = slope.NextCorner(integrator.time());
      const char* fault = nullptr;
      if (++steps > kMostSteps) {
        fault = "it takes too many steps";
      } else if (steps % 64 == 0 && deadline.passed()) {
        fault = "its time ran out";
      } else if (!integrator.StepTowards(std::min(target, corner))) {
        fault = "the model is singular or runs away there";
      }
      if (fault == nullptr) continue;
      forecast.ended_early =
          fmt::format("The forecast ends at t = {:.6g} s: {}.", integrator.time(), fault);
      return forecast;
    }
    forecast.times.push_back(target);
    for (int i = 0; i < n; ++i) {
      forecast.positions[i].push_back(integrator.state()[i]);
      forecast.velocities[i].push_back(integrator.state()[n + i]);
    }
  }
  return forecast;
}

Series Accelerations(const Model& model, const State& state) {
  const Series joined = Joined(model, state);
  Series slope(joined.size());
  const ForceSeries none;
  Slope(model, none)(joined, slope, 0);
  return {slope.begin() + model.size(), slope.end()};
}

}  // namespace leastaction
