#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/reading/recording.h"

namespace leastaction {

// The column that a flag's value names, by number, header, stem or identifier.
std::optional<size_t> FindColumn(const std::vector<std::string>& headers,
                                 const std::string& column);
[[noreturn]] void ThrowUnknownColumn(const FileReport& file, const std::string& column,
                                     const char* flag);

}  // namespace leastaction
