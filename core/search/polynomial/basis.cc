#include "core/search/polynomial/basis.h"

#include <algorithm>
#include <numeric>
#include <span>

namespace leastaction {
namespace {

constexpr int kHighestDegree = 8;

// `powers` holds those of the positions, then those of the velocities.
bool IsLeftOut(const std::vector<int>& powers, bool no_total_derivatives) {
  const size_t n = powers.size() / 2;
  const auto positions = std::span(powers).first(n);
  const auto velocities = std::span(powers).last(n);
  const auto none = [](std::span<const int> some) {
    return std::ranges::all_of(some, [](int p) { return p == 0; });
  };
  const int speed_degree = std::accumulate(velocities.begin(), velocities.end(), 0);
  if (speed_degree != 1) return speed_degree == 0 && none(positions);
  // d/dt of a monomial has one term for each of its coordinates; that of the first is left out.
  const size_t moving = std::ranges::find(velocities, 1) - velocities.begin();
  return none(positions.first(moving)) &&
         (no_total_derivatives || none(positions.subspan(moving + 1)));
}

}  // namespace

std::vector<Expr> PolynomialBasis(int coordinates, int power, int degree, bool no_total_derivatives,
                                  size_t most_terms) {
  std::vector<Expr> basis;
  std::vector<int> powers(2 * static_cast<size_t>(coordinates));
  for (int total = 0;;) {
    size_t digit = 0;
    for (; digit < powers.size() && (powers[digit] == power || total == degree); ++digit) {
      total -= powers[digit];
      powers[digit] = 0;
    }
    if (digit == powers.size()) return basis;
    ++powers[digit];
    ++total;
    if (IsLeftOut(powers, no_total_derivatives)) continue;
    if (basis.size() == most_terms) return {};
    std::vector<Expr> factors;
    for (int i = 0; i < coordinates; ++i) {
      factors.insert(factors.end(),
                     {Pow(Position(i), powers[i]), Pow(Velocity(i), powers[coordinates + i])});
    }
    basis.push_back(Product(factors));
  }
}

std::vector<Rung> Ladder(int coordinates, bool no_total_derivatives, size_t most_terms) {
  std::vector<Rung> ladder;
  for (int power = 2; power <= kHighestDegree; ++power) {
    for (int degree = power; degree <= std::min(kHighestDegree, 2 * coordinates * power);
         ++degree) {
      std::vector<Expr> basis =
          PolynomialBasis(coordinates, power, degree, no_total_derivatives, most_terms);
      if (basis.empty()) break;
      if (ladder.empty() || basis != ladder.back().basis)
        ladder.push_back({power, degree, std::move(basis)});
    }
  }
  std::ranges::stable_sort(ladder, {}, [](const Rung& rung) { return rung.basis.size(); });
  return ladder;
}

std::vector<Rung> UsualLadder(int coordinates, bool no_total_derivatives, size_t most_terms) {
  const size_t n = coordinates;
  return Ladder(coordinates, no_total_derivatives,
                std::max(2 * n * n + 3 * n, n == 1 ? 24 : most_terms));
}

}  // namespace leastaction
