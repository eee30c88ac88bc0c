#pragma once

#include <string>
#include <string_view>

namespace leastaction::server {

// The text as a JSON string, with its quotes.
std::string JsonString(std::string_view text);

// SEARCH_SPARSE as "sparse".
std::string EnumWord(std::string_view name);

}  // namespace leastaction::server
