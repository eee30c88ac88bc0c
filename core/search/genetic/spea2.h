// Zitzler, Laumanns and Thiele's Strength Pareto Evolutionary Algorithm 2, for two objectives that
// are both minimised.
#pragma once

#include <array>
#include <vector>

#include "core/base/random.h"
#include "core/base/statistics.h"

namespace leastaction {

using Objectives = std::array<double, 2>;

// The summed strengths of each point's dominators, plus a density below one. Lower is better.
Series Spea2Fitness(const std::vector<Objectives>& points);

// The indices of the next archive: all points that none dominates, thinned where they crowd if they
// are too many, or filled up with the fittest others if they are too few.
std::vector<size_t> Spea2Select(const std::vector<Objectives>& points, const Series& fitness,
                                size_t size);

// The elite of a population.
template <typename Individual>
class Archive {
 public:
  explicit Archive(size_t size) : size_(size) {}

  const std::vector<Individual>& members() const { return members_; }

  template <typename ObjectivesOf>
  void Update(std::vector<Individual> population, ObjectivesOf objectives_of) {
    population.insert(population.begin(), members_.begin(), members_.end());
    std::vector<Objectives> points;
    points.reserve(population.size());
    for (const Individual& individual : population) points.push_back(objectives_of(individual));
    const Series fitness = Spea2Fitness(points);
    members_.clear();
    fitness_.clear();
    for (const size_t i : Spea2Select(points, fitness, size_)) {
      members_.push_back(std::move(population[i]));
      fitness_.push_back(fitness[i]);
    }
  }

  // By binary tournament.
  const Individual& Parent(Random& random) const {
    const size_t a = random.Below(members_.size());
    const size_t b = random.Below(members_.size());
    return members_[fitness_[a] <= fitness_[b] ? a : b];
  }

 private:
  size_t size_;
  std::vector<Individual> members_;
  Series fitness_;
};

}  // namespace leastaction
