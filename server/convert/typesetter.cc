#include "server/convert/typesetter.h"

#include <algorithm>

#include "core/mechanics/equations.h"
#include "core/reading/label.h"

namespace leastaction::server {
namespace {

constexpr size_t kLongestSymbol = 8;

// Gives each long name its letter, with a number where the letter is needed twice or is taken.
std::vector<std::string> Shortened(std::vector<std::string> names,
                                   const std::vector<std::string>& letters) {
  const std::vector<std::string> given = names;
  for (size_t k = 0; k < names.size(); ++k) {
    if (given[k].size() <= kLongestSymbol) continue;
    size_t alike = 0;
    for (size_t j = 0; j < names.size(); ++j)
      alike += given[j].size() > kLongestSymbol && letters[j] == letters[k];
    std::string symbol = letters[k] + (alike > 1 ? "1" : "");
    for (int number = 2; std::ranges::count(names, symbol) > 0; ++number)
      symbol = letters[k] + std::to_string(number);
    names[k] = symbol;
  }
  return names;
}

v1::Formula Both(const std::string& text, const std::string& latex) {
  v1::Formula formula;
  formula.set_text(text);
  formula.set_latex(latex);
  return formula;
}

}  // namespace

Typesetter::Typesetter(const std::vector<Coordinate>& coordinates, const std::vector<Input>& inputs,
                       const std::vector<Definition>& definitions)
    : names_(NamesOf(coordinates)), inputs_(NamesOf(inputs)), definitions_(NamesOf(definitions)) {
  std::vector<std::string> letters;
  for (const Coordinate& coordinate : coordinates) {
    const Label label = ParseLabel(coordinate.header);
    letters.emplace_back(coordinate.angle || label.NamesAngle()  ? "theta"
                         : label.dimension == Dimension::kLength ? "x"
                                                                 : "q");
  }
  symbols_ = Shortened(names_, letters);
  std::vector<std::string> all = symbols_;
  all.insert(all.end(), inputs_.begin(), inputs_.end());
  letters.resize(all.size(), "u");
  all = Shortened(std::move(all), letters);
  input_symbols_.assign(all.begin() + std::ssize(names_), all.end());
}

v1::Formula Typesetter::Formula(const Expr& expr) const {
  return Both(Print(expr, names_, Text()), Print(expr, symbols_, Latex()));
}

v1::Formula Typesetter::Formula(const Model& model, TermKind kind) const {
  std::vector<Expr> terms;
  for (const Term& term : model.terms) {
    if (term.kind == kind) terms.push_back(term.coefficient * term.shape);
  }
  return Both(PrintSum(terms, names_, Text()), PrintSum(terms, symbols_, Latex()));
}

std::vector<v1::Formula> Typesetter::Equations(const Model& model) const {
  const leastaction::Equations equations = DeriveEquations(model);
  std::vector<v1::Formula> formulas;
  std::ranges::transform(PrintEquations(equations, names_, Text()),
                         PrintEquations(equations, symbols_, Latex()), std::back_inserter(formulas),
                         Both);
  return formulas;
}

v1::Coordinate Typesetter::ToApi(const Coordinate& coordinate, size_t place) const {
  v1::Coordinate out;
  out.set_name(coordinate.name);
  out.set_header(coordinate.header);
  out.set_unit(coordinate.unit);
  out.set_angle(coordinate.angle);
  out.set_force(coordinate.force);
  out.set_latex(Print(Position(static_cast<int>(place)), symbols_, Latex()));
  out.set_symbol(symbols_[place]);
  return out;
}

}  // namespace leastaction::server
