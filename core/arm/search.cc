#include "core/arm/search.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/base/parallel.h"
#include "core/policy.h"

namespace leastaction::arm {
namespace {

constexpr Index kSearchRows = 200;
constexpr size_t kBeam = 4;
constexpr int kSearchSteps = 3;
constexpr int kFinalSteps = 10;
constexpr double kTilt = 0.1;  // Axes within this many radians of parallel are searched as such.

bool IsSquare(const Chain& chain, Index i) { return std::abs(std::sin(chain(i, kTwist))) > kTilt; }

// The entries that the torques can show. Between square axes those are a length, an offset and a
// zero angle, and between parallel ones two lengths.
ChainMask Movable(const Chain& chain, bool gains, bool zeros) {
  ChainMask free = ChainMask::Constant(chain.rows(), kEntries, false);
  bool tilted = IsSquare(chain, 0);
  free(0, kTwist) = tilted && std::abs(std::cos(chain(0, kTwist))) > kTilt;
  for (Index i = 1; i < chain.rows(); ++i) {
    const bool square = IsSquare(chain, i);
    free.row(i) << (zeros && square && tilted), false, true, !square, square && i > 1, gains;
    tilted |= square;
  }
  return free;
}

// The six directions of the next axis, but for those that only turn the rest about gravity.
std::vector<Chain> Extensions(const Chain& chain) {
  constexpr double kLever = 0.3;  // While all axes are upright, a length of zero is a saddle.
  const Index last = chain.rows() - 1;
  const bool upright = (chain.col(kTwist).sin().abs() <= kTilt).all();
  std::vector<Chain> chains;
  for (const auto& [zero, twist] : {std::pair(0, 0), {0, 2}, {0, 1}, {1, 1}, {2, 1}, {3, 1}}) {
    if (upright && zero != 0) continue;
    Chain& longer = chains.emplace_back(last + 2, static_cast<Index>(kEntries));
    longer << chain, zero * kQuarter, twist * kQuarter, upright && twist != 1 ? kLever : 0, 0, 0,
        chain(last, kGain);
  }
  return chains;
}

bool HaveLikeAxes(const Chain& a, const Chain& b) {
  const auto quarters = [](const Chain& c) { return (c.leftCols<2>() / kQuarter).round().eval(); };
  const auto turns = ((quarters(a) - quarters(b)) / 4).eval();
  return (turns == turns.round()).all();
}

double PriceOf(Index entry, const Chain& chain) {
  return entry / chain.rows() <= kTwist ? policy::kArmAnglePrice : policy::kArmLengthPrice;
}

double PriceOf(const ChainMask& free) {
  return policy::kArmAnglePrice * free.leftCols<2>().count() +
         policy::kArmLengthPrice * free.rightCols<kEntries - 2>().count();
}

// As many entries put to their plainest values, weakest first, as the quadratic model allows for
// the price of one.
std::pair<Chain, ChainMask> Snapped(const Fit& fit, ChainMask free) {
  const Fit::Normal normal = fit.Linearise(free);
  Matrix covariance = InvertDamped(normal.hessian, 1e-12);
  const Vector before = Departures(fit.chain).reshaped()(normal.entries);
  Vector departures = before;
  for (double spent = 0;;) {
    std::pair<double, Index> weakest(INFINITY, 0);
    for (Index e = 0; e < departures.size(); ++e) {
      const Index entry = normal.entries[e];
      if (!free(entry) || entry / fit.chain.rows() == kGain || !(covariance(e, e) > 0)) continue;
      weakest = std::min(weakest,
                         {Square(departures[e]) / covariance(e, e) / PriceOf(entry, fit.chain), e});
    }
    if (spent += weakest.first; !(spent <= 1)) break;
    const Index e = weakest.second;
    const Vector column = covariance.col(e);
    departures -= column * (departures[e] / column[e]);
    covariance -= column * column.transpose() / column[e];
    free(normal.entries[e]) = false;
  }
  Chain chain = fit.chain;
  chain.reshaped()(normal.entries) += (departures - before).array();
  return {free.select(chain, chain - Departures(chain)), free};
}

class Searcher {
 public:
  Searcher(const Log& log, const SearchOptions& options)
      : log_(log), options_(options), problem_(std::make_shared<Problem>(log)) {}

  // The first chain serves to learn the drives, which would otherwise bend its wrist.
  std::vector<Found> Run() {
    const Chain first = Grow(true, 0)[0];
    const ChainMask movable = Movable(first, options_.free_gains, true);
    Reweigh(Fit(problem_, first));
    Reweigh(WithMoreDrives(Tune(Fit(problem_, first), movable, Steps(kFinalSteps))));
    std::vector<Found> found;
    for (const bool zeros : {false, true}) {
      if (options_.deadline.passed()) break;
      const std::vector<Chain> chains = Grow(zeros, zeros ? 0.6 : 0.3);
      std::vector<std::optional<Found>> simple(chains.size());
      ParallelFor(chains.size(), [&](size_t k) {
        simple[k] = Simplify(chains[k], Movable(chains[k], options_.free_gains, zeros));
      });
      for (std::optional<Found>& one : simple) found.push_back(std::move(*one));
    }
    if (options_.deadline.passed()) found.push_back(Simplify(first, movable));
    std::ranges::stable_sort(found, {}, &Found::score);
    if (Found skew = Loosened(found[0].fit.chain); skew.score < found[0].score)
      found[0] = std::move(skew);
    const double most = found[0].score + policy::kArmRivalMargin;
    std::erase_if(found, [&](const Found& one) { return one.score > most; });
    return found;
  }

 private:
  int Steps(int wanted) const { return options_.deadline.passed() ? 0 : wanted; }

  // A beam search from the base, a joint at a time.
  std::vector<Chain> Grow(bool zeros, double progress) const {
    const auto few = std::make_shared<Problem>(problem_->Thinned(kSearchRows));
    std::vector<Chain> beam;
    for (const double twist : {0.0, kQuarter, kQuarter / 2}) {
      if (twist != kQuarter / 2 || zeros)
        beam.emplace_back(Chain::Zero(1, kEntries))(kTwist) = twist;
    }
    for (Index k = 1; k < few->joints(); ++k) {
      options_.report(progress + 0.3 * Square(static_cast<double>(k) / few->joints()));
      if (options_.deadline.passed()) beam.resize(1);
      std::vector<std::pair<double, Chain>> tried;
      for (const Chain& chain : beam) {
        for (Chain& longer : Extensions(chain)) tried.emplace_back(0, std::move(longer));
      }
      ParallelFor(tried.size(), [&](size_t t) {
        const Chain& chain = tried[t].second;
        const Fit fit = Tune(Fit(few, chain), Movable(chain, options_.free_gains, zeros),
                             Steps(kSearchSteps * (1 + options_.free_gains)));
        // A base that has come to the floor or a wall is already in the beam as such.
        const double tilt = std::abs(Departures(fit.chain)(0, kTwist));
        tried[t] = {tilt > 0 && tilt < kTilt ? INFINITY : fit.cost, fit.chain};
      });
      std::ranges::stable_sort(tried, {}, [](const auto& one) { return one.first; });
      beam.clear();
      for (const auto& [cost, chain] : tried) {
        if ((k == 1 || beam.size() < kBeam) && (beam.empty() || std::isfinite(cost)) &&
            std::ranges::none_of(beam, std::bind_front(HaveLikeAxes, chain)))
          beam.push_back(chain);
      }
    }
    return beam;
  }

  Found Simplify(const Chain& chain, ChainMask free) const {
    Fit fit = Tune(Fit(problem_, chain), free, Steps(kFinalSteps));
    while (free.any() && !options_.deadline.passed()) {
      const auto [plainer, fewer] = Snapped(fit, free);
      if (fewer.count() == free.count()) break;
      Fit next = Tune(fit.With(plainer), fewer, kSearchSteps);
      if (!(next.cost <= fit.cost + 2 * (PriceOf(free) - PriceOf(fewer)))) break;
      fit = std::move(next);
      free = fewer;
    }
    const double score = fit.cost + PriceOf(free);
    return {std::move(fit), free, score};
  }

  // For a tilted base, or a skew axis.
  Found Loosened(const Chain& chain) const {
    ChainMask free = Movable(chain, options_.free_gains, true);
    free.col(kTwist) = true;
    for (Index i = 1; i < chain.rows(); ++i) free(i, kZero) = IsSquare(chain, i);
    return Simplify(chain, free);
  }

  void Reweigh(const Fit& fit) {
    const auto problem = std::make_shared<Problem>(*fit.problem);
    for (Index j = 0; j < problem->joints(); ++j)
      problem->worth[j] = 1 / Redundancy(fit.residuals.col(j));
    problem_ = problem;
  }

  // Geared neighbours, and friction that grows as the root of the rate; the best first.
  Fit WithMoreDrives(Fit fit) const {
    using Form = Drive::Form;
    std::vector<std::vector<Drive>> offers;
    for (Index j = 0; j < problem_->joints(); ++j) {
      offers.push_back({{Form::kRoot, j}});
      for (const double next : {1.0, -1.0}) {
        if (j + 1 < problem_->joints())
          offers.push_back(
              {{Form::kRotor, j, next}, {Form::kViscous, j, next}, {Form::kDry, j, next}});
      }
    }
    const auto with = [&](const std::vector<Drive>& drives) {
      const auto problem = std::make_shared<Problem>(*fit.problem);
      for (const Drive& drive : drives) problem->Add(log_, drive);
      return Fit(problem, fit.chain);
    };
    while (!offers.empty() && !options_.deadline.passed()) {
      Series gains(offers.size());
      ParallelFor(offers.size(), [&](size_t k) {
        const Fit trial = with(offers[k]);
        if (trial.x.tail<1>()[0] > 0)
          gains[k] = fit.cost - trial.cost - policy::kArmDrivePrice * offers[k].size();
      });
      const auto best = std::ranges::max_element(gains);
      if (!(*best > 0)) break;
      fit = with(offers[best - gains.begin()]);
      offers.erase(offers.begin() + (best - gains.begin()));
    }
    return fit;
  }

  const Log& log_;
  const SearchOptions& options_;
  ProblemPtr problem_;
};

}  // namespace

std::vector<Found> SearchChains(const Log& log, const SearchOptions& options) {
  return Searcher(log, options).Run();
}

}  // namespace leastaction::arm
