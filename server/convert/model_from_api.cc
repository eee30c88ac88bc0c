#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/expression/algebra.h"
#include "core/expression/parse.h"
#include "core/reading/identifier.h"
#include "server/convert/from_api.h"

namespace leastaction::server {
namespace {

// Names go into exported code, so they must be what the reader itself could have made.
void CheckName(const std::string& name, const char* kind, std::vector<std::string>& taken) {
  const bool plain =
      !name.empty() && name.size() <= 48 && IsLetter(name[0]) &&
      std::ranges::all_of(name, [](char x) { return IsLetter(x) || IsDigit(x) || x == '_'; });
  if (!plain || IsReserved(name) || std::ranges::count(taken, name) > 0)
    throw InputError(
        fmt::format("the {} name {} is not a plain identifier of its own", kind, Quote(name)));
  taken.push_back(name);
}

void AddChannels(const v1::Model& model, Model& result) {
  std::vector<std::string> taken;
  for (const v1::Coordinate& c : model.coordinates()) {
    CheckName(c.name(), "coordinate", taken);
    result.coordinates.push_back({c.name(), c.header(), c.unit(), c.angle(), c.force()});
  }
  taken.emplace_back("t");
  for (const v1::Input& input : model.inputs()) {
    if (!std::isfinite(input.delay_seconds() + input.step_seconds()) || input.step_seconds() < 0)
      throw InputError("the delay and the step of the input " + Quote(input.name()) +
                       " must be finite, and the step not negative");
    if (std::ranges::any_of(result.coordinates, [&](const Coordinate& c) {
          return !c.force.empty() && input.name() == "u_" + c.name;
        })) {
      result.force_step = input.step_seconds();
      continue;
    }
    CheckName(input.name(), "input", taken);
    result.inputs.push_back({.name = input.name(),
                             .header = input.header(),
                             .unit = input.unit(),
                             .delay = input.delay_seconds(),
                             .held = input.held(),
                             .step = input.step_seconds()});
  }
}

// Together they are held to the limit of one expression, as each is differentiated twice.
void AddDefinitions(const v1::Model& model, const Limits& limits, Model& result) {
  const std::vector<std::string> names = NamesOf(result.coordinates);
  std::vector<std::string> taken = NamesOf(result.inputs), defined;
  taken.insert(taken.end(), names.begin(), names.end());
  taken.emplace_back("t");
  size_t nodes = 0;
  for (const v1::Definition& definition : model.definitions()) {
    CheckName(definition.name(), "definition", taken);
    result.definitions.push_back(
        {definition.name(), ParseWithDefinitions(definition.expression(), names, defined, limits)});
    defined.push_back(definition.name());
    nodes += result.definitions.back().expression.nodes().size();
    if (defined.size() > kMaxDefinitions || nodes > limits.expression_nodes) {
      throw LimitError(fmt::format("a model may have at most {} definitions, of {} parts in all",
                                   kMaxDefinitions, limits.expression_nodes));
    }
  }
}

// Only the parameters, by which a score names what has moved.
void AddJoints(const v1::Model& model, Model& result) {
  constexpr int kMostParameters = 64;
  for (const v1::ArmJoint& given : model.joints()) {
    const auto place = std::ranges::find(result.coordinates, given.coordinate(), &Coordinate::name);
    if (place == result.coordinates.end() || std::ssize(result.joints) == result.size()) continue;
    ArmJoint& joint = result.joints.emplace_back();
    joint.coordinate = static_cast<int>(place - result.coordinates.begin());
    for (int k = 0; k < std::min(given.parameters_size(), kMostParameters); ++k) {
      const v1::ArmNumber& number = given.parameters(k);
      if (number.symbol().size() <= 16)
        joint.parameters.push_back({number.symbol(), "", number.value(), number.standard_error()});
    }
  }
}

void AddForces(const v1::Model& model, const Limits& limits, Model& result) {
  if (!model.forces().empty() && model.forces_size() != model.coordinates_size()) {
    throw InputError(
        fmt::format("the model has {} force(s), but needs one for each of its {} coordinate(s)",
                    model.forces_size(), model.coordinates_size()));
  }
  const std::vector<std::string> names = NamesOf(result.coordinates);
  for (const std::string& text : model.forces()) {
    const Expr& force =
        result.forces.emplace_back(ParseForce(text, names, NamesOf(result.inputs), limits));
    if (CoordinatesIn(force, Quantity::kAcceleration) != 0)
      throw InputError("the force " + Quote(text) + " names an acceleration");
    for (int i = 0; i < result.size(); ++i) {
      if (result.coordinates[i].force.empty() && Contains(force, Variable{Quantity::kForce, i}))
        throw InputError(fmt::format("the force {} names u_{}, which the model does not measure",
                                     Quote(text), names[i]));
    }
  }
}

// Coefficients are written so that they read back exactly, and so they tell which term is which.
void AddErrorBars(const v1::Model& model, Model& result) {
  constexpr int kMost = 256;
  for (int k = 0; k < std::min(model.terms_size(), kMost); ++k) {
    const v1::Term& known = model.terms(k);
    const auto term = std::ranges::find_if(result.terms, [&](const Term& t) {
      return !t.fixed && t.standard_error == 0 &&
             (t.kind == TermKind::kDissipation) == known.dissipative() &&
             t.coefficient == known.coefficient();
    });
    if (term == result.terms.end()) continue;
    term->standard_error = known.standard_error();
    term->fixed = known.fixed();
  }
  for (int k = 0; k < std::min(model.force_terms_size(), kMost); ++k) {
    const v1::Term& known = model.force_terms(k).term();
    const auto place =
        std::ranges::find(result.coordinates, model.force_terms(k).coordinate(), &Coordinate::name);
    if (place == result.coordinates.end()) continue;
    result.force_terms.push_back({TermKind::kForce,
                                  {},
                                  known.coefficient(),
                                  known.standard_error(),
                                  known.fixed(),
                                  static_cast<int>(place - result.coordinates.begin())});
  }
  for (int k = 0; k < std::min(model.constants_size(), kMost); ++k)
    result.constants.push_back({model.constants(k).value(), model.constants(k).standard_error()});
}

}  // namespace

Model ModelFrom(const v1::Model& model, const Limits& limits) {
  if (model.coordinates().empty()) throw InputError("the model has no coordinates");
  if (std::cmp_greater(model.coordinates_size(), limits.coordinates)) {
    throw LimitError(fmt::format("the model has {} coordinates, but the limit is {}",
                                 model.coordinates_size(), limits.coordinates));
  }
  if (model.inputs_size() > kMaxCoordinates ||
      std::cmp_greater(model.sensors_size(), limits.columns))
    throw LimitError(fmt::format("the model may have at most {} inputs and {} sensors",
                                 kMaxCoordinates, limits.columns));
  Model result;
  AddChannels(model, result);
  const std::vector<std::string> names = NamesOf(result.coordinates);
  AddDefinitions(model, limits, result);
  const auto add = [&](const std::string& text, TermKind kind) {
    const std::vector<std::string> parts =
        kind == TermKind::kLagrangian ? NamesOf(result.definitions) : std::vector<std::string>();
    std::ranges::copy(SplitIntoTerms(ParseWithDefinitions(text, names, parts, limits), kind),
                      std::back_inserter(result.terms));
  };
  if (model.lagrangian().empty()) throw InputError("the model has no lagrangian");
  add(model.lagrangian(), TermKind::kLagrangian);
  if (!model.dissipation().empty()) add(model.dissipation(), TermKind::kDissipation);
  SortTerms(result.terms);
  AddForces(model, limits, result);
  for (const v1::Sensor& sensor : model.sensors())
    result.sensors.push_back({sensor.header(), ParseForce(sensor.expression(), names, {}, limits)});
  AddErrorBars(model, result);
  AddJoints(model, result);
  return result;
}

}  // namespace leastaction::server
