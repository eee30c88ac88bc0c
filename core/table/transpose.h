#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "core/table/dialect.h"

namespace leastaction {

// Where a few long lines each hold one channel, the same cells with a row for each sample.
std::optional<std::string> Transposed(std::string_view text, const Dialect& dialect);

}  // namespace leastaction
