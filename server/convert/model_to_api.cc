#include "core/mechanics/equations.h"
#include "server/convert/to_api.h"
#include "server/convert/typesetter.h"

namespace leastaction::server {
namespace {

v1::Term ToApi(const Term& term, const Typesetter& typesetter) {
  v1::Term out;
  *out.mutable_shape() = typesetter.Formula(term.shape);
  out.set_coefficient(term.coefficient);
  if (term.standard_error > 0) out.set_standard_error(term.standard_error);
  out.set_dissipative(term.kind == TermKind::kDissipation);
  out.set_fixed(term.fixed);
  return out;
}

void AddForces(const Model& model, const Typesetter& typesetter, v1::Model& out) {
  if (model.forces.empty()) return;
  const std::vector<std::string> inputs = NamesOf(model.inputs);
  for (const Expr& force : model.forces) {
    out.add_forces(Print(force, NamesOf(model.coordinates), {.inputs = inputs}));
    *out.add_force_formulas() = typesetter.Formula(force);
  }
  for (int i = 0; i < model.size(); ++i) {
    if (model.coordinates[i].force.empty()) continue;
    v1::Input& input = *out.add_inputs();
    input.set_name("u_" + model.coordinates[i].name);
    input.set_header(model.coordinates[i].force);
    input.set_step_seconds(model.force_step);
    input.set_symbol("u_" + out.coordinates(i).symbol());
  }
  for (size_t k = 0; k < model.inputs.size(); ++k) {
    v1::Input& input = *out.add_inputs();
    input.set_name(model.inputs[k].name);
    input.set_header(model.inputs[k].header);
    input.set_unit(model.inputs[k].unit);
    input.set_delay_seconds(model.inputs[k].delay);
    input.set_held(model.inputs[k].held);
    input.set_step_seconds(model.inputs[k].step);
    input.set_symbol(typesetter.SymbolOfInput(k));
  }
}

void AddDerived(const Model& model, const Typesetter& typesetter, v1::Model& out) {
  for (const Term& term : model.terms) *out.add_terms() = ToApi(term, typesetter);
  for (const Term& term : model.force_terms) {
    if (term.shape.is_zero()) continue;
    v1::ForceTerm& force = *out.add_force_terms();
    force.set_coordinate(model.coordinates[term.column].name);
    *force.mutable_term() = ToApi(term, typesetter);
  }
  for (const InnerConstant& constant : model.constants) {
    v1::InnerConstant& c = *out.add_constants();
    c.set_value(constant.value);
    c.set_standard_error(constant.standard_error);
  }
  if (!model.definitions.empty()) return;
  for (v1::Formula& equation : typesetter.Equations(model))
    *out.add_equations() = std::move(equation);
  for (const Conserved& conserved : ConservedQuantities(model)) {
    v1::ConservedQuantity& quantity = *out.add_conserved();
    quantity.set_name(conserved.name);
    quantity.set_expression(Print(conserved.value, NamesOf(model.coordinates)));
    *quantity.mutable_formula() = typesetter.Formula(conserved.value);
  }
}

void AddArm(const Model& model, const Typesetter& typesetter, v1::Model& out) {
  const std::vector<std::string> parts = NamesOf(model.definitions);
  for (const Definition& definition : model.definitions) {
    v1::Definition& d = *out.add_definitions();
    d.set_name(definition.name);
    d.set_expression(
        Print(definition.expression, NamesOf(model.coordinates), {.definitions = parts}));
    *d.mutable_formula() = typesetter.Formula(definition.expression);
  }
  const auto fill = [](const ArmJoint::Number& number, v1::ArmNumber* field) {
    field->set_symbol(number.symbol);
    field->set_value(number.value);
    field->set_standard_error(number.standard_error);
    field->set_unit(number.unit);
  };
  for (size_t i = 0; i < model.joints.size(); ++i) {
    v1::ArmJoint& joint = *out.add_joints();
    joint.set_coordinate(model.coordinates[model.joints[i].coordinate].name);
    joint.set_placed(model.joints[i].placed);
    for (const ArmJoint::Number& number : model.joints[i].placement)
      fill(number, joint.add_placement());
    for (const ArmJoint::Number& number : model.joints[i].parameters)
      fill(number, joint.add_parameters());
  }
}

}  // namespace

v1::Model ToApi(const Model& model, bool derived) {
  const Typesetter typesetter(model.coordinates, model.inputs, model.definitions);
  v1::Model out;
  for (int i = 0; i < model.size(); ++i)
    *out.add_coordinates() = typesetter.ToApi(model.coordinates[i], i);
  out.set_lagrangian(model.Text(TermKind::kLagrangian));
  out.set_dissipation(model.Text(TermKind::kDissipation));
  *out.mutable_lagrangian_formula() = typesetter.Formula(model, TermKind::kLagrangian);
  *out.mutable_dissipation_formula() = typesetter.Formula(model, TermKind::kDissipation);
  AddForces(model, typesetter, out);
  AddArm(model, typesetter, out);
  for (const Sensor& sensor : model.sensors) {
    v1::Sensor& s = *out.add_sensors();
    s.set_header(sensor.header);
    s.set_expression(Print(sensor.expression, NamesOf(model.coordinates)));
    *s.mutable_formula() = typesetter.Formula(sensor.expression);
  }
  if (derived) AddDerived(model, typesetter, out);
  return out;
}

}  // namespace leastaction::server
