#include <algorithm>

#include "core/estimate/levenberg_marquardt.h"
#include "core/estimate/weak/jacobian.h"
#include "core/mechanics/rig.h"

namespace leastaction {
namespace {

// Variable projection: only the constants inside the terms take steps, and the coefficients are
// fitted anew at each.
class ConstantProblem : public LeastSquares {
 public:
  ConstantProblem(const WeakForm& form, WeakFit& fit) : form_(form), fit_(fit) {}

  double Linearise() override {
    constexpr double kNudge = 1e-7;
    rig_.emplace(Model{.terms = fit_.Terms()}, Rig::Freedom::kConstants);
    const Series values = rig_->values();
    if (values.empty()) return NAN;
    const WeakResidual at(form_, fit_.columns, fit_.coefficients);
    const Matrix basis =
        Orthonormalised(Jacobian(at, fit_, FreeColumns(fit_, form_.coordinates())));
    Matrix slopes(basis.rows(), values.size());
    for (size_t id = 0; id < values.size(); ++id) {
      Series nudged = values;
      nudged[id] += kNudge * SizeOf(id);
      const WeakFit moved = With(nudged);
      const WeakResidual there(form_, moved.columns, moved.coefficients);
      if (!there.valid()) return NAN;
      slopes.col(id) = (there.residual() - at.residual()) / kNudge;
    }
    RemoveSpan(basis, slopes);
    quadratic_ = {Gram(slopes), TransposeTimes(slopes, at.residual())};
    return fit_.loss;
  }

  double Plan(double damping) override {
    // Functions are far from linear in their constants, so a step stays short of their size.
    constexpr double kLongestStep = 0.8;
    step_ = BoundedStep(quadratic_, damping, {});
    step_ /= std::max(1.0, step_.cwiseAbs().maxCoeff() / kLongestStep);
    return -quadratic_.ChangeBy(step_) / (form_.coordinates() * form_.windows());
  }

  double Try(double share) override {
    Series values = rig_->values();
    for (size_t id = 0; id < values.size(); ++id) values[id] += share * step_[id] * SizeOf(id);
    trial_ = With(values);
    if (!trial_.columns.empty()) trial_ = FitCoefficients(form_, std::move(trial_));
    return trial_.loss;
  }

  void Accept() override { fit_ = std::move(trial_); }
  double tolerance() const override { return 0.01; }

 private:
  // Steps are in units of this.
  double SizeOf(size_t id) const {
    const double value = rig_->parameters()[id].value;
    return value != 0 ? value : 1;
  }

  // Not fitted yet, and with no columns where a term is lost.
  WeakFit With(const Series& values) const {
    WeakFit moved{fit_.columns};
    for (const Term& term : rig_->With(values).terms) {
      ColumnPtr& column = moved.columns[moved.coefficients.size()];
      if (term.shape != column->term.shape) column = form_.Build(term);
      if (!column) return {};
      moved.coefficients.push_back(term.coefficient * column->norm);
    }
    return moved;
  }

  const WeakForm& form_;
  WeakFit& fit_;
  std::optional<Rig> rig_;
  Quadratic quadratic_;
  Vector step_;
  WeakFit trial_;
};

}  // namespace

WeakFit FitInnerConstants(const WeakForm& form, WeakFit fit, int most_iterations) {
  if (!fit.valid()) fit = FitCoefficients(form, std::move(fit));
  if (!fit.valid()) return fit;
  ConstantProblem problem(form, fit);
  Minimise(problem, {.most_iterations = most_iterations, .most_attempts = 4});
  return fit;
}

}  // namespace leastaction
