#pragma once

#include <string>

#include "leastaction/v1/service.pb.h"

namespace leastaction::client {

std::string SymbolOf(const v1::Coordinate& coordinate);

// The text with the model's short symbols for its long names.
std::string Shortened(const std::string& text, const v1::Model& model);

// 0.5 x_dot^2 for 0.5*x_dot**2, in those symbols.
std::string ReadableFormula(const v1::Formula& formula, const v1::Model& model);

// L, R and Q with their error bars, what their symbols stand for, what the law means, and each
// run's numbers.
std::string RenderLaw(const v1::Result& result, bool details);

}  // namespace leastaction::client
