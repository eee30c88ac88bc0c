#include "core/estimate/shooting/energy_balance.h"

#include <algorithm>
#include <array>

#include "core/policy.h"

namespace leastaction {
namespace {

// Besides the noise on each segment, the energy may take a random kick at each joint. These are the
// sizes that are tried for it, as multiples of that noise.
constexpr std::array kKicks{0.0, 0.02, 0.05, 0.12, 0.3, 0.7, 1.6, 4.0, 10.0};
// What the samples' own correlation says of that noise counts as this many gaps.
constexpr double kPriorGaps = 2;
constexpr double kRidge = 1e-9;

struct Filter {
  Filter(const std::vector<EnergyGap>& gaps, double kick) {
    double variance = 0;
    for (const EnergyGap& gap : gaps) {
      if (gap.first) variance = gap.variance_before;
      const double foreseen =
          Square(gap.carried) * variance + gap.variance_of_work + Square(kick) * gap.variance_after;
      const double total = foreseen + gap.variance_after;
      kept.push_back(gap.variance_after / total);
      weights.push_back(1 / std::sqrt(total));
      variance = foreseen * kept.back();
      log_volume -= std::log(kept.back());
    }
  }

  // Turns gaps, a row for each, into independent innovations of unit variance.
  Matrix Whitened(const std::vector<EnergyGap>& gaps, Matrix rows) const {
    for (Index j = 0; j < rows.cols(); ++j) {
      double error = 0;
      for (size_t k = 0; k < gaps.size(); ++k) {
        const double innovation = rows(k, j) + (gaps[k].first ? 0 : gaps[k].carried * error);
        error = innovation * kept[k];
        rows(k, j) = innovation * weights[k];
      }
    }
    return rows;
  }

  Series kept, weights;
  double log_volume = 0;
};

struct GapNoise {
  size_t kick = 0;  // Its place in kKicks.
  double variance = 1;
  double log_volume = 0;  // Beyond that with no kicks.
};

// By maximum likelihood. A kick is a parameter too, and must earn its place.
GapNoise EstimateNoise(const std::vector<EnergyGap>& gaps, const std::vector<Filter>& filters,
                       const Vector& values, double freedom, double expected) {
  std::pair<double, GapNoise> best(INFINITY, {0, expected});
  for (size_t k = 0; k < kKicks.size(); ++k) {
    const double squares = filters[k].Whitened(gaps, values).squaredNorm();
    const double variance =
        std::max(1.0, (squares + kPriorGaps * expected) / (freedom + kPriorGaps));
    const double volume = filters[k].log_volume - filters[0].log_volume;
    const double cost =
        freedom * std::log(variance) + squares / variance + volume + (k > 0 ? 2 : 0);
    if (cost < best.first) best = {cost, {k, variance, volume}};
  }
  return best.second;
}

// Here all segments weigh alike, so that one which the model follows badly cannot hide.
double EnvelopeError(std::vector<EnergyGap> gaps, const Vector& values, double redundancy) {
  Series units;
  for (EnergyGap& gap : gaps) {
    gap.variance_before /= gap.unit_before;
    gap.variance_of_work /= gap.unit_before;
    gap.variance_after /= gap.unit_after;
    units.push_back(gap.unit_after);
  }
  const double squares = Filter(gaps, 0).Whitened(gaps, values).squaredNorm() / gaps.size();
  return std::sqrt(std::max(0.0, squares - redundancy * Median(std::move(units))));
}

// The parameters, with all but the coefficients of friction at zero.
Vector FrictionAlone(const Rig& rig, const Series& values) {
  Vector friction = Vector::Zero(std::ssize(values));
  for (size_t k = 0; k < rig.parts().size(); ++k) {
    const Node& coefficient = rig.parts()[k].coefficient.root();
    if (rig.model().terms[k].kind == TermKind::kDissipation && coefficient.op == Op::kVariable)
      friction[coefficient.variable().coordinate] = values[coefficient.variable().coordinate];
  }
  return friction;
}

}  // namespace

Misfit EnergyBalance::MisfitAfter(double change_of_loss) const {
  Misfit misfit = expected;
  if (misfit.samples > 0)
    misfit.total *= std::max(0.0, loss + change_of_loss) / (redundancy * misfit.samples);
  return misfit;
}

EnergyBalance BalanceEnergy(const CompiledRig& rig, const Series& values,
                            const NormalEquations& normal, const Quadratic& segments,
                            double redundancy) {
  const Index parameters = std::ssize(values);
  EnergyBalance balance{{Matrix::Zero(parameters, parameters), Vector::Zero(parameters)}};
  const std::vector<EnergyGap> gaps = MeasureEnergyGaps(rig, values, normal);
  if (gaps.empty()) return balance;
  const auto count = static_cast<double>(gaps.size());
  Matrix rows(gaps.size(), 1 + parameters);
  for (size_t k = 0; k < gaps.size(); ++k) rows.row(k) = gaps[k].gap;
  std::vector<Filter> filters;
  for (const double kick : kKicks) filters.emplace_back(gaps, kick);
  const auto weigh = [&](const GapNoise& noise) {
    const Matrix gram =
        Gram(filters[noise.kick].Whitened(gaps, rows)) * (redundancy / noise.variance);
    balance.quadratic = {gram.bottomRightCorner(parameters, parameters),
                         gram.col(0).tail(parameters)};
    balance.loss = gram(0, 0);
  };
  GapNoise noise{0, redundancy};
  weigh(noise);
  const double unit = UnitMisfit(rig.motion(), normal.fit());
  balance.envelope_error = EnvelopeError(gaps, rows.col(0), redundancy);

  // The noise is that of the gaps which the best parameters would leave, and these depend on it.
  const StepBounds bounds = BoundsOfStep(rig.rig().parameters(), values);
  Vector left;
  for (int round = 0; round < 2 && (round == 0 || noise.kick > 0); ++round) {
    const Quadratic joint = segments + balance.quadratic;
    const Vector step = BoundedStep(joint, kRidge, bounds);
    const double spent = SolveDamped(joint.hessian, balance.quadratic.hessian, kRidge).trace();
    left = rows.col(0) + rows.rightCols(parameters).lazyProduct(step);
    noise =
        EstimateNoise(gaps, filters, left, std::clamp(count - spent, count / 4, count), redundancy);
    weigh(noise);
  }
  const double white = unit * noise.variance;
  balance.expected = {white * std::exp(noise.log_volume / count), white, count};
  balance.redundancy = redundancy;
  if (noise.kick > 0) {
    const Vector friction = FrictionAlone(rig.rig(), values);
    const double significance =
        friction.dot(balance.quadratic.hessian.lazyProduct(friction)) / redundancy;
    balance.weight = 1 / (1 + significance * Square(policy::kFrictionFormError));
  }
  balance.best = {{}, noise.kick, white, count};
  for (const Filter& filter : filters) {
    const double volume = std::exp((filter.log_volume - filters[0].log_volume) / count);
    balance.best.totals.push_back(unit * volume * filter.Whitened(gaps, left).squaredNorm() /
                                  count);
  }
  return balance;
}

}  // namespace leastaction
