#include "core/mechanics/listing.h"

#include <fmt/format.h>

#include "core/mechanics/dynamics.h"
#include "core/mechanics/equations.h"

namespace leastaction {
namespace {

// With left, right and third as {0}, {1} and {2}.
const char* PatternOf(Code code, Notation notation) {
  switch (code) {
    case Code::kAdd:
      return "{0} + {1}";
    case Code::kSub:
      return "{0} - {1}";
    case Code::kMul:
      return "{0} * {1}";
    case Code::kDiv:
      return "{0} / {1}";
    case Code::kSqrt:
      return "sqrt({0})";
    case Code::kSin:
    case Code::kSinCos:
      return "sin({0})";
    case Code::kCos:
      return "cos({0})";
    case Code::kExp:
      return "exp({0})";
    case Code::kLog:
      return "log({0})";
    case Code::kAbs:
      return notation == Notation::kC ? "fabs({0})" : "Abs({0})";
    case Code::kSign:
      return "sign({0})";
    case Code::kMulAdd:
      return "{0} * {1} + {2}";
    case Code::kMulSub:
      return "{0} * {1} - {2}";
    case Code::kNegMulAdd:
      return "{2} - {0} * {1}";
    default:
      return "{0}";
  }
}

Program Compiled(const Model& model) {
  Tape tape;
  const Dynamics dynamics(tape, Rig(model, Rig::Freedom::kNone));
  Dynamics::Values outputs = dynamics.force;
  for (const Dynamics::DryContact& contact : dynamics.contacts)
    Dynamics::Rub(tape, contact, tape.Call(Code::kSign, contact.slip), outputs);
  for (int k = 0; k < model.size() * model.size(); ++k)
    outputs.push_back(dynamics.Mass(k / model.size(), k % model.size()));
  return tape.Compile(outputs);
}

Listing AsStatements(const Model& model, std::span<const std::string> names, PrintOptions options) {
  const Program program = Compiled(model);
  const auto place = [&](size_t k) {
    if (k >= program.first_output()) return fmt::format("_r[{}]", k - program.first_output());
    if (k < program.constants.size())
      return "(" + Print(program.constants[k], names, options) + ")";
    return Print(Expr(program.used_inputs[k - program.constants.size()]), names, options);
  };
  Listing listing{.registers = program.registers + 1 - program.first_output()};
  const std::string spare = place(program.registers);
  for (const auto& [code, target, left, right, third] : program.instructions) {
    // Either of the two may take the place of their argument.
    if (code == Code::kSinCos) listing.statements.push_back(spare + " = cos(" + place(left) + ")");
    listing.statements.push_back(place(target) + " = " +
                                 fmt::format(fmt::runtime(PatternOf(code, options.notation)),
                                             place(left), place(right), place(third)));
    if (code == Code::kSinCos) listing.statements.push_back(place(third) + " = " + spare);
  }
  listing.mass.resize(model.size());
  for (size_t k = 0; k < program.output_count; ++k) {
    (k < listing.mass.size() ? listing.force : listing.mass[k / model.size() - 1])
        .push_back(place(program.first_output() + k));
  }
  return listing;
}

}  // namespace

Listing ListEquations(const Model& model, std::span<const std::string> names,
                      PrintOptions options) {
  if (!model.definitions.empty()) return AsStatements(model, names, options);
  const Equations equations = DeriveEquations(model);
  Listing listing;
  for (int i = 0; i < model.size(); ++i) {
    listing.force.push_back(Print(equations.force[i], names, options));
    listing.mass.emplace_back();
    for (const Expr& mass : equations.mass[i])
      listing.mass[i].push_back(Print(mass, names, options));
  }
  return listing;
}

}  // namespace leastaction
