// Known systems for tests. Their accelerations are written out by hand and integrated here, so
// nothing that is expected comes from the code under test.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "core/discover.h"
#include "core/mechanics/forecast.h"

namespace leastaction {

struct System {
  std::vector<std::string> names;
  // From the time and the state: positions, then velocities.
  std::function<Series(double, const Series&)> accelerations;
};

System Duffing();  // L = v²/2 − 0.75 x² + 0.35 x⁴
System Pendulum(double viscous = 0, double dry = 0, double quadratic = 0);  // L = v²/2 + 4 cos θ
System CoupledMasses();   // L = ẋ²/2 + 0.75 ẏ² − 2 x² + x y − 1.25 y²
System DoublePendulum();  // L = ȧ²/2 + ḃ²/4 + ȧ ḃ cos(a − b)/2 + 9.8 cos a + 4.9 cos b
System PenningTrap();     // L = v²/2 + 2.5 x ẏ + 0.3 (x² + y²) − 0.6 z²
System Kepler();          // L = v²/2 + 1.5 / r

struct Sampling {
  double seconds = 20;
  double step = 0.02;
  double noise = 0;
  uint64_t seed = 1;
  bool velocities = false;
};

Trajectory Simulate(const System& system, const Series& start, const Sampling& sampling = {});
Recording Record(const System& system, const std::vector<Series>& starts,
                 const Sampling& sampling = {});

// The relative RMS error of the model's accelerations along the true motion from `start`.
double LawError(const Model& model, const System& system, const Series& start);

// The RMS position error of the model's forecast from `start`.
double ForecastError(const Model& model, const System& system, const Series& start, double seconds);

Model ModelOf(const std::vector<std::string>& names, const std::string& lagrangian,
              const std::string& dissipation = "0");

// The term of that shape, or one with a coefficient of zero.
Term FindTerm(const Model& model, const std::string& shape, TermKind kind = TermKind::kLagrangian);

// The message of the InputError that `action` throws; empty if it throws none.
std::string ErrorOf(const std::function<void()>& action);

}  // namespace leastaction
