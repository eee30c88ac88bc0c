#include "core/select/subset.h"

#include <algorithm>
#include <utility>

#include "core/mechanics/dynamics.h"
#include "core/search/front.h"
#include "core/select/states.h"

namespace leastaction {
namespace {

constexpr double kRidge = 1e-10;

// For a step that is mostly zeros.
double ChangeBy(const Quadratic& quadratic, const Vector& step) {
  double change = 0;
  for (Index j = 0; j < quadratic.gradient.size(); ++j) {
    if (step[j] != 0)
      change += step[j] * (2 * quadratic.gradient[j] + quadratic.hessian.col(j).dot(step));
  }
  return change;
}

// Of each coordinate's own mass at a few states, a row for each: its slopes by the parameters, as
// shares of it.
Matrix MassSlopes(const CompiledRig& rig) {
  constexpr size_t kStates = 6;
  Tape tape;
  const Dynamics dynamics(tape, rig.rig());
  const Series values = rig.rig().values();
  const int n = rig.motion().size();
  std::vector<Tape::Value> outputs;
  for (size_t id = 0; id < values.size(); ++id) {
    for (int i = 0; i < n; ++i) {
      const Tape::Value slope = tape.Derivative(dynamics.Mass(i), ParameterOf(id));
      outputs.push_back(tape.Div(slope, dynamics.Mass(i)));
    }
  }
  const Program program = tape.Compile(outputs);
  Matrix slopes(kStates * n, values.size()), at_state(n, values.size());
  Index row = 0;
  for (ByVariable<double>& state : RecordedStates(rig.motion(), kStates)) {
    state.Set(Quantity::kParameter, values);
    program.RunOne(state, {at_state.data(), outputs.size()});
    slopes.middleRows(std::exchange(row, row + n), n) = at_state;
  }
  return slopes;
}

}  // namespace

SubsetSpace::SubsetSpace(const CompiledRig& rig, const Prior& prior, const ShootingFit& fit,
                         Gains gains, const Deadline& deadline)
    : rig_(rig),
      values_(rig.rig().values()),
      bounds_(BoundsOfStep(rig.rig().parameters(), values_)),
      misfit_(fit.misfit),
      loss_(std::max(TotalLoss(fit), 0.5 * fit.misfit.samples)) {
  const NormalEquations normal(rig, values_, fit, deadline);
  const NormalEquations::Reduced reduced = normal.Reduce(fit.segments, 1e-12);
  joint_ = segments_ = {reduced.hessian, reduced.gradient};

  if (!HasTies(fit.segments) && !rig.motion().pushed()) {
    balance_ = BalanceEnergy(rig, values_, normal, segments_, misfit_.redundancy);
    joint_ = segments_ + balance_.quadratic;
  }
  for (size_t k = 0; k < rig.rig().parts().size(); ++k) {
    const Term& term = rig.rig().model().terms[k];
    const Rig::Part& part = rig.rig().parts()[k];
    terms_.push_back({.required = term.fixed || prior.Requires(term),
                      .price = Price(term),
                      .key = StructureKey(term) * (2 * k + 1)});
    for (const Expr* expr : {&part.coefficient, &part.shape}) {
      for (const Node& node : expr->nodes()) {
        if (node.op == Op::kVariable && node.variable().quantity == Quantity::kParameter)
          terms_[k].parameters.push_back(node.variable().coordinate);
      }
    }
    if (!part.coefficient.is_constant()) terms_[k].coefficient = terms_[k].parameters[0];
  }
  mass_slopes_ = MassSlopes(rig);
  const auto [segments, balance] = Misfits(Widest().step);
  criterion_.emplace(segments, balance, PeriodsOfGrowth(fit), gains);
}

SubsetSpace::Fit SubsetSpace::Present() const {
  std::vector<bool> used;
  for (const Term& term : rig_.rig().model().terms) used.push_back(term.coefficient != 0);
  return Solve(std::move(used));
}

std::vector<Term> SubsetSpace::Terms(const Fit& fit) const {
  Series values = values_;
  for (size_t id = 0; id < values.size(); ++id) values[id] += fit.step[id];
  std::vector<Term> terms = rig_.rig().With(values).terms;
  size_t k = 0;
  std::erase_if(terms, [&](const Term&) { return !fit.used[k++]; });
  return terms;
}

BestBySize<SubsetSpace::Fit>::Entry SubsetSpace::Scored(Fit fit) const {
  const double cost = Cost(fit.step), price = PriceOf(fit.used);
  const size_t key = KeyOf(fit.used);
  return {std::move(fit), cost, price, key};
}

void SubsetSpace::Offer(Fit fit) {
  const auto size = static_cast<int>(std::ranges::count(fit.used, true));
  if (auto entry = Scored(std::move(fit)); std::isfinite(entry.misfit))
    front_.Keep(size, std::move(entry));
}

// Two terms more leave room to replace a pair that stands in for one.
SizeLimits SubsetSpace::Limits() const {
  const auto size = static_cast<int>(std::ranges::count(front_.BestAt(1).fit.used, true));
  return {size + 2, size + 1};
}

std::vector<Index> SubsetSpace::FreeParameters(const std::vector<bool>& used) const {
  std::vector<Index> free;
  for (size_t k = 0; k < terms_.size(); ++k) {
    if (used[k]) std::ranges::copy(terms_[k].parameters, std::back_inserter(free));
  }
  std::ranges::sort(free);
  free.erase(std::unique(free.begin(), free.end()), free.end());
  return free;
}

SubsetSpace::Fit SubsetSpace::Solve(std::vector<bool> used) const {
  const std::vector<Index> free = FreeParameters(used);
  Vector step = Vector::Zero(std::ssize(values_));
  Vector gradient = joint_.gradient;
  for (size_t k = 0; k < terms_.size(); ++k) {
    if (used[k] || !terms_[k].coefficient) continue;
    const Index id = *terms_[k].coefficient;
    step[id] = -values_[id];
    if (step[id] != 0) gradient += joint_.hessian.col(id) * step[id];
  }
  step(free) = BoundedStep({joint_.hessian(free, free), gradient(free)}, kRidge,
                           {bounds_.lower(free), bounds_.upper(free)});
  // A term that its bound holds at zero is not in the model.
  for (size_t k = 0; k < terms_.size(); ++k) {
    const std::optional<Index> id = terms_[k].coefficient;
    if (id && !terms_[k].required && values_[*id] + step[*id] == 0) used[k] = false;
  }
  return {std::move(used), std::move(step)};
}

// Each toggle is ranked by an update of the solution, for the price of one solve for all.
std::vector<SubsetSpace::Step> SubsetSpace::Toggles(const Fit& fit, bool drop) const {
  const std::vector<Index> free = FreeParameters(fit.used);
  // How the free parameters follow each other one, or a push on one of themselves.
  Matrix responses = joint_.hessian(free, Eigen::all);
  for (Index k = 0; k < responses.rows(); ++k)
    responses.col(free[k]) = Vector::Unit(responses.rows(), k);
  SolveDampedInPlace(joint_.hessian(free, free), responses, kRidge);
  std::vector<std::pair<double, size_t>> ranked;
  std::vector<bool> used = fit.used;
  Vector step;
  for (size_t k = 0; k < terms_.size(); ++k) {
    if (fit.used[k] != drop || terms_[k].required || !terms_[k].coefficient) continue;
    const Index id = *terms_[k].coefficient;
    const auto response = responses.col(id);
    double amount = 0;
    if (drop) {
      amount = (values_[id] + fit.step[id]) / response[std::ranges::find(free, id) - free.begin()];
    } else {
      double novel = joint_.hessian(id, id) * (1 + kRidge);
      for (size_t j = 0; j < free.size(); ++j) novel -= joint_.hessian(free[j], id) * response[j];
      amount = -(joint_.gradient[id] + joint_.hessian.col(id).dot(fit.step)) / novel;
      amount =
          std::clamp(amount, bounds_.lower[id] - fit.step[id], bounds_.upper[id] - fit.step[id]);
      if (!(novel > 0) || amount == 0) continue;
    }
    step = fit.step;
    for (size_t j = 0; j < free.size(); ++j) step[free[j]] -= amount * response[j];
    if (!drop) step[id] += amount;
    used[k] = !drop;
    if (const double score = Cost(step) + PriceOf(used); std::isfinite(score))
      ranked.emplace_back(score, k);
    used[k] = drop;
  }
  std::ranges::sort(ranked);
  ranked.resize(std::min(ranked.size(), kStepsTried));
  std::vector<Step> steps;
  for (const auto& [score, k] : ranked) {
    used[k] = !drop;
    steps.push_back({used, KeyOf(used)});
    used[k] = drop;
  }
  return steps;
}

std::pair<Misfit, Misfit> SubsetSpace::Misfits(const Vector& step) const {
  Misfit segments = misfit_;
  segments.total *= std::max(1 + ChangeBy(segments_, step) / loss_, 1e-6);
  segments.noise = std::min(segments.noise, segments.total);
  segments.redundancy = std::min(segments.redundancy, 2 * segments.total / segments.noise - 1);
  return {segments, balance_.MisfitAfter(ChangeBy(balance_.quadratic, step))};
}

double SubsetSpace::Cost(const Vector& step) const {
  // With its mass gone, a model's equations have no error to first order, whatever its forces.
  const Eigen::ArrayXd masses = 1 + mass_slopes_.lazyProduct(step).array();
  if ((masses * policy::kTrustedMassChange < 1).any() ||
      (masses > policy::kTrustedMassChange).any())
    return INFINITY;
  const auto [segments, balance] = Misfits(step);
  return criterion_->Cost(segments.total, balance.total);
}

double SubsetSpace::PriceOf(const std::vector<bool>& used) const {
  Price price;
  for (size_t k = 0; k < terms_.size(); ++k) {
    if (used[k]) price += terms_[k].price;
  }
  return FullPrice(price, rig_.motion());
}

size_t SubsetSpace::KeyOf(const std::vector<bool>& used) const {
  size_t key = 0;
  for (size_t k = 0; k < terms_.size(); ++k) key += used[k] ? terms_[k].key : 0;
  return key;
}

}  // namespace leastaction
