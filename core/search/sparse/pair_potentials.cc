#include "core/search/sparse/pair_potentials.h"

namespace leastaction {
namespace {

// The parts of the square of the distance from a body to another, or to the origin.
std::vector<Expr> Squares(const std::vector<int>& body, const std::vector<int>* other) {
  std::vector<Expr> squares;
  for (size_t axis = 0; axis < body.size(); ++axis) {
    const Expr from = other != nullptr ? Position((*other)[axis]) : Expr();
    squares.push_back(Pow(Position(body[axis]) - from, 2));
  }
  return squares;
}

std::vector<Term> Family(const Bodies& bodies, const Series& powers, bool closed) {
  std::vector<Expr> shapes;
  for (size_t a = 0; a < bodies.size(); ++a) {
    for (const int i : bodies[a]) {
      shapes.push_back(Pow(Velocity(i), 2));
      if (!closed) shapes.push_back(Position(i));
    }
    for (size_t b = a + closed; b < bodies.size(); ++b) {
      const std::vector<Expr> squares = Squares(bodies[a], b > a ? &bodies[b] : nullptr);
      for (const double power : powers) {
        // No term is a sum.
        if (power == 2) shapes.insert(shapes.end(), squares.begin(), squares.end());
        if (power != 2) shapes.push_back(Pow(Sum(squares), power / 2));
      }
    }
  }
  std::vector<Term> terms;
  for (const Expr& shape : shapes) terms.push_back({TermKind::kLagrangian, shape});
  return terms;
}

}  // namespace

std::vector<std::vector<Term>> PairPotentialFamilies(const Bodies& bodies) {
  std::vector<std::vector<Term>> families;
  for (const Series& powers : {Series{-1}, Series{2}, Series{2, 1}, Series{-6, -12}}) {
    families.push_back(Family(bodies, powers, false));
    if (bodies.size() > 1) families.push_back(Family(bodies, powers, true));
  }
  return families;
}

}  // namespace leastaction
