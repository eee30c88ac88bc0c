#include "core/mechanics/model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <tuple>

#include "core/expression/algebra.h"
#include "core/policy.h"

namespace leastaction {
namespace {

std::vector<Expr> Scaled(const std::vector<Term>& terms, TermKind kind) {
  std::vector<Expr> scaled;
  for (const Term& term : terms) {
    if (term.kind == kind) scaled.push_back(term.coefficient * term.shape);
  }
  return scaled;
}

}  // namespace

std::vector<std::string> NamesOf(const std::vector<Definition>& definitions) {
  std::vector<std::string> names;
  for (const Definition& definition : definitions) names.push_back(definition.name);
  return names;
}

Expr Model::Total(TermKind kind) const { return Sum(Scaled(terms, kind)); }

std::string Model::Text(TermKind kind, PrintOptions options) const {
  const std::vector<std::string> parts = NamesOf(definitions);
  options.definitions = parts;
  return PrintSum(Scaled(terms, kind), NamesOf(coordinates), options);
}

std::vector<Expr> AppliedForces(const Model& model) {
  if (!model.forces.empty()) return model.forces;
  const Expr work = model.Total(TermKind::kForce);
  std::vector<Expr> forces;
  for (int i = 0; i < model.size(); ++i) {
    const bool plain = work.is_zero() && !model.coordinates[i].force.empty();
    forces.push_back(plain ? Force(i) : Derivative(work, {Quantity::kPosition, i}));
  }
  return forces;
}

std::vector<Term> SplitIntoTerms(const Expr& sum, TermKind kind) {
  std::vector<Term> terms;
  for (const Expr& summand : Summands(sum)) {
    const auto [coefficient, shape] = SplitCoefficient(summand);
    if (!shape.is_constant()) terms.push_back({kind, shape, coefficient.root().value});
  }
  return terms;
}

void SortTerms(std::vector<Term>& terms) {
  const auto key = [](const Term& term) {
    const uint32_t moving = CoordinatesIn(term.shape, Quantity::kVelocity);
    const uint32_t placed = CoordinatesIn(term.shape, Quantity::kPosition);
    return std::tuple<TermKind, bool, bool, int, uint32_t, double, const Expr&>(
        term.kind, moving == 0, moving != 0 && placed != 0, std::popcount(moving | placed),
        moving | placed, Complexity(term.shape), term.shape);
  };
  std::ranges::sort(terms, [&](const Term& a, const Term& b) { return key(a) < key(b); });
}

Series TunableMagnitudes(const std::vector<Term>& terms) {
  Series magnitudes;
  for (const Term& term : terms) {
    for (const Node& node : term.shape.nodes()) {
      if (node.tunable && std::ranges::count(magnitudes, std::abs(node.value)) == 0) {
        magnitudes.push_back(std::abs(node.value));
      }
    }
  }
  return magnitudes;
}

Expr ReplaceMagnitudes(const Expr& shape, const Series& from, const Series& to, bool tunable) {
  if (std::ranges::none_of(shape.nodes(), &Node::tunable)) return shape;
  return Rewrite(shape, [&](const Node& node, size_t) -> std::optional<Expr> {
    const auto found = std::ranges::find(from, std::abs(node.value));
    if (!node.tunable || found == from.end()) return std::nullopt;
    const double value = node.value < 0 ? -to[found - from.begin()] : to[found - from.begin()];
    return tunable ? Expr::Tunable(value) : Expr(value);
  });
}

std::vector<Term> WithConstant(const std::vector<Term>& terms, double from, double to,
                               bool tunable) {
  std::vector<Term> changed;
  for (const Term& term : terms) {
    for (const Term& part :
         SplitIntoTerms(ReplaceMagnitudes(term.shape, {from}, {to}, tunable), term.kind)) {
      Term next = term;
      next.shape = part.shape;
      next.coefficient *= part.coefficient;
      const auto same =
          std::ranges::find_if(changed, [&](const Term& t) { return t.SameShape(next); });
      if (same == changed.end()) {
        changed.push_back(std::move(next));
      } else {
        same->coefficient += next.coefficient;
      }
    }
    // A sensor's bias is a constant, and no less a term for that.
    if (term.shape.is_constant()) changed.push_back(term);
  }
  return changed;
}

std::optional<double> NearestSimpleNumber(double value) {
  const double simple = std::round(2 * value) / 2;
  return simple <= 12 && std::abs(value - simple) < policy::kNearRound * simple
             ? std::optional(simple)
             : std::nullopt;
}

int CountParameters(const std::vector<Term>& terms) {
  return static_cast<int>(terms.size() + TunableMagnitudes(terms).size());
}

std::vector<uint32_t> UncoupledParts(const std::vector<Term>& terms, int coordinates) {
  std::vector<uint32_t> parts(coordinates);
  for (int i = 0; i < coordinates; ++i) parts[i] = 1U << i;
  for (const Term& term : terms) {
    if (term.kind == TermKind::kSensor) continue;
    const uint32_t touched = CoordinatesIn(term.shape);
    uint32_t joined = 0;
    for (const uint32_t part : parts) joined |= (part & touched) != 0 ? part : 0;
    std::erase_if(parts, [&](uint32_t part) { return (part & touched) != 0; });
    if (joined != 0) parts.push_back(joined);
  }
  std::ranges::sort(parts, {}, [](uint32_t part) { return std::countr_zero(part); });
  return parts;
}

}  // namespace leastaction
