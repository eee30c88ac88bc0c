// What kind of file some bytes begin, whatever its name.
#pragma once

#include <string_view>

namespace leastaction {

enum class Container { kNone, kArchive, kGzip, kCompound, kMat, kNpy };

// Enough of a file's start for both functions.
inline constexpr size_t kSignatureBytes = 4096;

Container ContainerOf(std::string_view bytes);

// For a known kind that is not read: what it is, and how to export it. Otherwise empty.
std::string_view WhyRefused(std::string_view bytes);

}  // namespace leastaction
