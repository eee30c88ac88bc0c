#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>

namespace leastaction::server {

// The text as a JSON string, with its quotes.
std::string JsonString(std::string_view text);

// The text with each word replaced by its meaning.
std::string Substitute(std::string text,
                       std::initializer_list<std::pair<std::string_view, std::string_view>> words);

// SEARCH_SPARSE as "sparse".
std::string EnumWord(std::string_view name);

}  // namespace leastaction::server
