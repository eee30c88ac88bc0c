#include "core/estimate/normal_equations.h"
#include "core/estimate/shooting.h"

namespace leastaction {

void EstimateErrors(const Motion& motion, Shot& shot, const Deadline& deadline) {
  const FreeModel model(motion, shot.model, true);
  const Series& parameters = model.initial_parameters();
  const auto reduced = NormalEquations(model, parameters, shot, deadline).Reduce(1e-13);
  if (deadline.passed() || !shot.misfit.valid()) return;
  const double loss = TotalLoss(shot);
  const double fitted = 2.0 * motion.size() * CountChains(shot.segments) + parameters.size();
  const double variance =
      std::max(loss / std::max(shot.misfit.samples - fitted, shot.misfit.samples / 4), 0.5);
  const Matrix inverse = InvertDamped(reduced.hessian, 1e-14);
  Vector variances = inverse.diagonal().cwiseAbs() * variance;
  if (const double share = shot.misfit.systematic() / shot.misfit.total; share > 0) {
    const auto chains = static_cast<double>(CountChains(shot.segments));
    const Vector between =
        TransposeTimes(inverse, TransposeTimes(Gram(reduced.gradients), inverse)).diagonal();
    if (chains >= 2 * parameters.size() + 4) {
      variances = variances.cwiseMax(between * chains / (chains - parameters.size()));
    } else {
      variances *= (1 + share) / (1 - std::min(share, 0.97));
    }
  }
  Index next = 0;
  for (Term& term : shot.model.terms)
    term.standard_error = term.fixed ? 0 : std::sqrt(variances[next++]);
  shot.model.constants.clear();
  for (; next < variances.size(); ++next)
    shot.model.constants.push_back({parameters[next], std::sqrt(variances[next])});
}

}  // namespace leastaction
