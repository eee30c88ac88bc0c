#include "core/mechanics/rig.h"

#include <algorithm>

#include "core/expression/algebra.h"

namespace leastaction {
namespace {

Expr WithParameters(const Expr& shape, const Series& magnitudes, size_t first_id) {
  if (magnitudes.empty() || std::ranges::none_of(shape.nodes(), &Node::tunable)) return shape;
  return Rewrite(shape, [&](const Node& node, size_t) -> std::optional<Expr> {
    if (!node.tunable) return std::nullopt;
    const size_t k = std::ranges::find(magnitudes, std::abs(node.value)) - magnitudes.begin();
    const Expr parameter(ParameterOf(first_id + k));
    return node.value < 0 ? -parameter : parameter;
  });
}

}  // namespace

Rig::Rig(Model model, Freedom freedom) : model_(std::move(model)) {
  for (const Term& term : model_.terms) {
    const bool free = freedom == Freedom::kAll && !term.fixed;
    parts_.push_back({free ? Expr(ParameterOf(parameters_.size())) : Expr(term.coefficient)});
    if (free)
      parameters_.push_back(
          {std::clamp(term.coefficient, term.lower, term.upper), term.lower, term.upper});
  }
  first_constant_ = parameters_.size();
  const Series constants = freedom == Freedom::kNone ? Series() : TunableMagnitudes(model_.terms);
  for (const double constant : constants) parameters_.push_back({constant});
  for (size_t k = 0; k < parts_.size(); ++k)
    parts_[k].shape = WithParameters(model_.terms[k].shape, constants, first_constant_);
}

Series Rig::values() const {
  Series values;
  for (const Parameter& parameter : parameters_) values.push_back(parameter.value);
  return values;
}

std::vector<size_t> Rig::IdsIn(const Rig& wider) const {
  std::vector<size_t> ids(parameters_.size());
  for (size_t id = 0; id < ids.size(); ++id)
    ids[id] = id < first_constant_ ? id : id - first_constant_ + wider.first_constant_;
  return ids;
}

Model Rig::With(const Series& values, const Series& errors) const {
  Model model = model_;
  const auto error = [&](size_t id) { return errors.empty() ? 0 : errors[id]; };
  for (size_t k = 0; k < parts_.size(); ++k) {
    Term& term = model.terms[k];
    if (const Node& coefficient = parts_[k].coefficient.root(); coefficient.op == Op::kVariable) {
      term.coefficient = values[coefficient.variable().coordinate];
      term.standard_error = error(coefficient.variable().coordinate);
    }
    if (parts_[k].shape == term.shape) continue;
    // Canonical form may bring a factor out, as the sign of sin(-x).
    const auto [factor, shape] =
        SplitCoefficient(Substitute(parts_[k].shape, [&](Variable x) -> std::optional<Expr> {
          if (x.quantity != Quantity::kParameter) return std::nullopt;
          return Expr::Tunable(values[x.coordinate]);
        }));
    term.shape = shape;
    term.coefficient *= factor.root().value;
    term.standard_error *= std::abs(factor.root().value);
  }
  model.constants.clear();
  for (size_t id = first_constant_; id < errors.size(); ++id)
    model.constants.push_back({std::abs(values[id]), errors[id]});
  return model;
}

}  // namespace leastaction
