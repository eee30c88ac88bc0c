// Reads the part of SymPy's notation that Print writes:
//
//   sum     := product {("+" | "-") product}
//   product := signed {("*" | "/") signed}
//   signed  := ("+" | "-") signed | atom [("**" | "^") signed]      (a constant exponent)
//   atom    := number | "pi" | name | name "_dot" | function "(" sum ")" | "(" sum ")"
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "core/base/limits.h"
#include "core/expression/expr.h"

namespace leastaction {

// `names` are those of the coordinates. Throws InputError with the place of the fault.
Expr Parse(std::string_view text, std::span<const std::string> names, const Limits& limits = {});

// L or one of its definitions, which may also name the definitions before it.
Expr ParseWithDefinitions(std::string_view text, std::span<const std::string> names,
                          std::span<const std::string> definitions, const Limits& limits = {});

// A force or a sensor, which may also name accelerations, the time `t`, the measured force `u_NAME`
// on a coordinate, and inputs.
Expr ParseForce(std::string_view text, std::span<const std::string> names,
                std::span<const std::string> inputs, const Limits& limits = {});

}  // namespace leastaction
