#include "core/estimate/weak/fit.h"

#include <algorithm>
#include <optional>

#include "core/estimate/levenberg_marquardt.h"
#include "core/estimate/weak/jacobian.h"

namespace leastaction {
namespace {

class CoefficientProblem : public LeastSquares {
 public:
  CoefficientProblem(const WeakForm& form, WeakFit& fit, WeakResidual at)
      : form_(form), fit_(fit), free_(FreeColumns(fit, form.coordinates())), at_(std::move(at)) {}

  double Linearise() override {
    if (free_.empty()) return NAN;
    const Matrix jacobian = Jacobian(at_, fit_, free_);
    quadratic_ = {Gram(jacobian), TransposeTimes(jacobian, at_.residual())};
    return at_.loss();
  }

  double Plan(double damping) override {
    StepBounds bounds{Vector(free_.size()), Vector(free_.size())};
    for (size_t k = 0; k < free_.size(); ++k) {
      const TermColumn& column = *fit_.columns[free_[k]];
      bounds.lower[k] = column.term.lower * column.norm - fit_.coefficients[free_[k]];
      bounds.upper[k] = column.term.upper * column.norm - fit_.coefficients[free_[k]];
    }
    step_ = BoundedStep(quadratic_, damping, bounds);
    return -quadratic_.ChangeBy(step_) / at_.residual().size();
  }

  double Try(double share) override {
    trial_ = fit_.coefficients;
    for (size_t k = 0; k < free_.size(); ++k) trial_[free_[k]] += share * step_[k];
    there_.emplace(form_, fit_.columns, trial_);
    return there_->loss();
  }

  void Accept() override {
    at_ = std::move(*there_);
    fit_.coefficients.swap(trial_);
  }

  double tolerance() const override { return 2e-3; }

  void Finish() {
    fit_.loss = at_.loss();
    fit_.curvature = std::make_shared<Curvature>(Curvature{free_, std::move(quadratic_.hessian)});
  }

 private:
  const WeakForm& form_;
  WeakFit& fit_;
  std::vector<size_t> free_;
  WeakResidual at_;
  std::optional<WeakResidual> there_;
  Quadratic quadratic_;
  Vector step_;
  Series trial_;
};

void BringWithinBounds(WeakFit& fit) {
  for (size_t k = 0; k < fit.columns.size(); ++k) {
    const TermColumn& column = *fit.columns[k];
    fit.coefficients[k] = std::clamp(fit.coefficients[k], column.term.lower * column.norm,
                                     column.term.upper * column.norm);
  }
}

WeakFit WithoutIdleTerms(WeakFit fit) {
  const double loss = fit.loss;
  for (size_t k = fit.columns.size(); k-- > 0;) {
    const Term& term = fit.columns[k]->term;
    if (fit.coefficients[k] == 0 && (term.lower == 0 || term.upper == 0)) fit = fit.Without(k);
  }
  fit.loss = loss;
  return fit;
}

}  // namespace

bool WeakFit::Has(const Term& term) const {
  return std::ranges::any_of(columns,
                             [&](const ColumnPtr& column) { return column->term.SameShape(term); });
}

std::vector<Term> WeakFit::Terms() const {
  std::vector<Term> terms;
  terms.reserve(columns.size());
  for (size_t k = 0; k < columns.size(); ++k) {
    Term& term = terms.emplace_back(columns[k]->term);
    term.coefficient = coefficients[k] / columns[k]->norm;
    term.standard_error = 0;
    term.fixed = false;
  }
  return terms;
}

WeakFit WeakFit::With(ColumnPtr column) const {
  WeakFit larger{columns, coefficients};
  larger.columns.push_back(std::move(column));
  larger.coefficients.push_back(0);
  return larger;
}

WeakFit WeakFit::Without(size_t index) const {
  WeakFit smaller{columns, coefficients};
  smaller.columns.erase(smaller.columns.begin() + static_cast<ptrdiff_t>(index));
  smaller.coefficients.erase(smaller.coefficients.begin() + static_cast<ptrdiff_t>(index));
  return smaller;
}

WeakFit FromTerms(const WeakForm& form, const std::vector<Term>& terms) {
  WeakFit fit;
  for (const Term& term : terms) {
    ColumnPtr column = fit.Has(term) ? nullptr : form.Build(term);
    if (!column) continue;
    fit.coefficients.push_back(term.coefficient * column->norm);
    fit.columns.push_back(std::move(column));
  }
  return fit;
}

double LossOf(const WeakForm& form, const WeakFit& fit) {
  return WeakResidual(form, fit.columns, fit.coefficients).loss();
}

WeakFit FitCoefficients(const WeakForm& form, WeakFit fit) {
  BringWithinBounds(fit);
  WeakResidual at(form, fit.columns, fit.coefficients);
  if (!at.valid()) {
    fit = ConvexStart(form, std::move(fit.columns));
    if (!fit.valid()) return fit;
    BringWithinBounds(fit);
    at = WeakResidual(form, fit.columns, fit.coefficients);
  }
  CoefficientProblem problem(form, fit, std::move(at));
  Minimise(problem);
  problem.Finish();
  return WithoutIdleTerms(std::move(fit));
}

}  // namespace leastaction
