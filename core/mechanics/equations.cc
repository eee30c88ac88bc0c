#include "core/mechanics/equations.h"

#include <algorithm>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

Expr ByPosition(const Expr& expr, int i) {
  return Expand(Derivative(expr, {Quantity::kPosition, i}));
}
Expr ByVelocity(const Expr& expr, int i) {
  return Expand(Derivative(expr, {Quantity::kVelocity, i}));
}

}  // namespace

Equations DeriveEquations(const Model& model) {
  const Expr lagrangian = model.Total(TermKind::kLagrangian);
  const Expr dissipation = model.Total(TermKind::kDissipation);
  Equations equations;
  for (int i = 0; i < model.size(); ++i) {
    const Expr momentum = ByVelocity(lagrangian, i);
    std::vector<Expr> force{ByPosition(lagrangian, i), -ByVelocity(dissipation, i)};
    if (!model.coordinates[i].force.empty()) force.push_back(Force(i));
    equations.mass.emplace_back();
    for (int j = 0; j < model.size(); ++j) {
      equations.mass.back().push_back(ByVelocity(momentum, j));
      force.push_back(-(ByPosition(momentum, j) * Velocity(j)));
    }
    equations.force.push_back(Expand(Sum(force)));
  }
  return equations;
}

std::vector<std::string> PrintEquations(const Model& model, PrintOptions options) {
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
  const Expr lagrangian = model.Total(TermKind::kLagrangian);
  std::vector<Conserved> conserved{{"energy"}};
  std::vector<Expr> energy{-lagrangian};
  std::vector<Expr> momenta, slopes;
  for (int i = 0; i < model.size(); ++i) {
    const Expr momentum = ByVelocity(lagrangian, i);
    energy.push_back(Velocity(i) * momentum);
    if (Expr slope = ByPosition(lagrangian, i); slope.is_zero()) {
      conserved.push_back({"momentum of " + model.coordinates[i].name, momentum});
    } else {
      momenta.push_back(momentum);
      slopes.push_back(std::move(slope));
    }
  }
  conserved[0].value = Expand(Sum(energy));
  if (!slopes.empty() && Sum(slopes).is_zero())
    conserved.push_back({"total momentum", Sum(momenta)});
  return conserved;
}

}  // namespace leastaction
