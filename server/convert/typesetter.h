#pragma once

#include <string>
#include <vector>

#include "core/mechanics/model.h"
#include "leastaction/v1/model.pb.h"

namespace leastaction::server {

// Prints a model's expressions for a reader. LaTeX has short symbols for long names.
class Typesetter {
 public:
  explicit Typesetter(const std::vector<Coordinate>& coordinates,
                      const std::vector<Input>& inputs = {},
                      const std::vector<Definition>& definitions = {});

  v1::Formula Formula(const Expr& expr) const;
  v1::Formula Formula(const Model& model, TermKind kind) const;
  std::vector<v1::Formula> Equations(const Model& model) const;

  v1::Coordinate ToApi(const Coordinate& coordinate, size_t place) const;
  const std::string& SymbolOfInput(size_t k) const { return input_symbols_[k]; }

 private:
  PrintOptions Text() const { return {Notation::kSympy, 5, inputs_, definitions_}; }
  PrintOptions Latex() const { return {Notation::kLatex, 5, input_symbols_, definitions_}; }

  std::vector<std::string> names_, inputs_, definitions_, symbols_, input_symbols_;
};

}  // namespace leastaction::server
