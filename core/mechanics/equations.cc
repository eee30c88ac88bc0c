#include "core/mechanics/equations.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/expression/symbols.h"
#include "core/mechanics/euler_lagrange.h"

namespace leastaction {

namespace {

void RefuseDefinitions(const Model& model) {
  if (!model.definitions.empty())
    throw LimitError("the equations of a model with definitions are too long to write out");
}

}  // namespace

Equations DeriveEquations(const Model& model) {
  RefuseDefinitions(model);
  Symbols symbols;
  const EulerLagrange derived(symbols, model.size(), model.Total(TermKind::kLagrangian),
                              model.Total(TermKind::kDissipation));
  const std::vector<Expr> applied = AppliedForces(model);
  Equations equations;
  for (int i = 0; i < model.size(); ++i) {
    equations.mass.emplace_back();
    for (int j = 0; j < model.size(); ++j) equations.mass.back().push_back(derived.Mass(i, j));
    equations.force.push_back(derived.NetForce(i) + applied[i]);
  }
  return equations;
}

std::vector<std::string> PrintEquations(const Model& model, PrintOptions options) {
  const std::vector<std::string> inputs = NamesOf(model.inputs);
  options.inputs = inputs;
  return PrintEquations(DeriveEquations(model), NamesOf(model.coordinates), options);
}

std::vector<std::string> PrintEquations(const Equations& equations,
                                        std::span<const std::string> names, PrintOptions options) {
  std::vector<std::string> lines;
  for (int i = 0; i < std::ssize(names); ++i) {
    std::vector<Expr> inertia(names.size());
    for (int j = 0; j < std::ssize(names); ++j) inertia[j] = equations.mass[i][j] * Acceleration(j);
    lines.push_back(PrintSum(inertia, names, options) + " = " +
                    Print(equations.force[i], names, options));
  }
  return lines;
}

std::vector<Conserved> ConservedQuantities(const Model& model) {
  RefuseDefinitions(model);
  Symbols symbols;
  const EulerLagrange derived(symbols, model.size(), model.Total(TermKind::kLagrangian), Expr());
  std::vector<Conserved> conserved{{"energy", derived.Energy()}};
  std::vector<Expr> momenta, slopes;
  for (int i = 0; i < model.size(); ++i) {
    const Expr momentum = derived.Momentum(i);
    if (Expr slope = derived.Force(i); slope.is_zero()) {
      conserved.push_back({"momentum of " + model.coordinates[i].name, momentum});
    } else {
      momenta.push_back(momentum);
      slopes.push_back(std::move(slope));
    }
  }

  if (!slopes.empty() && Sum(slopes).is_zero())
    conserved.push_back({"total momentum", Sum(momenta)});
  return conserved;
}

}  // namespace leastaction
