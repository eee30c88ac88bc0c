#pragma once

#include <optional>
#include <vector>

#include "core/estimate/prior.h"
#include "core/estimate/shooting/energy_balance.h"
#include "core/search/stepwise.h"
#include "core/select/criterion.h"

namespace leastaction {

// The Space of a stepwise search in which a step costs no integration: a rig with many terms,
// linearised about a fit that has the same motion.
class SubsetSpace {
 public:
  // Some of the terms, with the others held at zero.
  struct Fit {
    bool valid() const { return !used.empty(); }
    std::vector<bool> used;  // By term.
    Vector step;             // Of the parameters, from those of the linearisation.
  };
  struct Step {
    std::vector<bool> used;
    size_t key;
  };

  SubsetSpace(const CompiledRig& rig, const Prior& prior, const ShootingFit& fit, Gains gains,
              const Deadline& deadline);

  // With the terms that are not zero in the rig, and with all.
  Fit Present() const;
  Fit Widest() const { return Solve(std::vector<bool>(terms_.size(), true)); }

  // With first-order estimates of their coefficients.
  std::vector<Term> Terms(const Fit& fit) const;
  BestBySize<Fit>::Entry Scored(Fit fit) const;

  std::vector<Step> Additions(const Fit& fit) const { return Toggles(fit, false); }
  std::vector<Step> Removals(const Fit& fit) const { return Toggles(fit, true); }
  Fit Take(const Step& step) const { return Solve(step.used); }
  BestBySize<Fit>& front() { return front_; }
  void Offer(Fit fit);
  SizeLimits Limits() const;

 private:
  struct TermFacts {
    std::optional<Index> coefficient;  // Its parameter.
    std::vector<Index> parameters;     // That, and the constants in it.
    bool required = false;
    Price price;
    size_t key = 0;
  };

  std::vector<Index> FreeParameters(const std::vector<bool>& used) const;
  Fit Solve(std::vector<bool> used) const;
  std::vector<Step> Toggles(const Fit& fit, bool drop) const;
  // Of the segments and of the balance.
  std::pair<Misfit, Misfit> Misfits(const Vector& step) const;
  double Cost(const Vector& step) const;
  double PriceOf(const std::vector<bool>& used) const;
  size_t KeyOf(const std::vector<bool>& used) const;

  const CompiledRig& rig_;
  Series values_;
  StepBounds bounds_;
  Misfit misfit_;
  double loss_;
  Quadratic segments_, joint_;
  EnergyBalance balance_;
  Matrix mass_slopes_;
  std::vector<TermFacts> terms_;
  std::optional<Criterion> criterion_;
  BestBySize<Fit> front_{1};
};

}  // namespace leastaction
