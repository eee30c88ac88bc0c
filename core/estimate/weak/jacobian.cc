#include "core/estimate/weak/jacobian.h"

#include <algorithm>

namespace leastaction {

std::vector<size_t> FreeColumns(const WeakFit& fit, int coordinates) {
  std::vector<bool> anchor(fit.columns.size());
  for (const uint32_t part : UncoupledParts(fit.Terms(), coordinates)) {
    std::pair<double, size_t> heaviest(0, 0);
    for (size_t k = 0; k < fit.columns.size(); ++k) {
      for (const TermColumn::MassEntry& entry : fit.columns[k]->mass) {
        if (entry.row != entry.column || (part >> entry.row & 1) == 0) continue;
        heaviest = std::max(heaviest, {fit.coefficients[k] * AsArray(entry.values).sum(), k});
      }
    }
    anchor[heaviest.second] = true;
  }
  std::vector<size_t> free;
  for (size_t k = 0; k < anchor.size(); ++k) {
    if (!anchor[k]) free.push_back(k);
  }
  return free;
}

Matrix Jacobian(const WeakResidual& at, const WeakFit& fit, const std::vector<size_t>& free,
                size_t spare) {
  Matrix jacobian(at.residual().size(), free.size() + spare);
  for (size_t k = 0; k < free.size(); ++k) at.Slope(*fit.columns[free[k]], jacobian.col(k).data());
  return jacobian;
}

}  // namespace leastaction
