// What a model costs a reader, and how likely a physicist would be to write it.
#pragma once

#include <cstdint>
#include <vector>

#include "core/mechanics/model.h"
#include "core/motion/motion.h"

namespace leastaction {

// The prices of terms add up, but for what they share.
struct Price {
  Price() = default;
  explicit Price(const Term& term);
  explicit Price(const std::vector<Term>& terms);
  Price& operator+=(const Price& other);

  // Without the surcharge for exotic functions, which would only hamper a search for them.
  double Total(const Motion& motion) const;

  int varying_masses = 0;
  double own = 0;
  Series constants,
      origins;  // The magnitudes of the tunable ones, and of those that are only added.
  uint32_t angles = 0, lengths = 0;    // The coordinates inside a sine or cosine, and outside one.
  uint32_t linear = 0, squared = 0;    // Those that are a term by themselves, and squared.
  uint32_t raw_powers = 0;             // Those in a potential of degree three or more about zero.
  std::vector<size_t> sines, cosines;  // Hashes of the arguments of terms that are nothing else.
  bool exotic = false;
};

// Whether a model looks like a series that stands in for a function which the search lacks. `cliff`
// is how many times greater its loss would be with one parameter fewer.
bool IsStandIn(const std::vector<Term>& terms, int coordinates, double cliff);

// Whether the equations of motion of a polynomial model are linear.
bool IsLinear(const Model& model);

// Whether L has a cube.
bool IsLopsided(const Model& model);

// Terms of a sensor: in the time, and in what it measures.
bool IsDrift(const Term& term);
bool IsBend(const Term& term);

// Friction of a form that limits a swing which feeds itself, in a model where none does.
bool IsStrayLimiter(const Term& term, const Model& model);

// An angle with a second harmonic. Or a lone coordinate with a mass that varies, both inside a sine
// and outside it, or with a bent sensor beside a cubic or a drift. Or one with steep friction. Few
// rigs are so, but the faults of a real sensor often look so.
bool IsOutlandish(const Model& model);

size_t CountLagrangianTerms(const std::vector<Term>& terms);

}  // namespace leastaction
