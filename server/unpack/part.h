// What leastaction-unpack tells the server: each table in a file, as text for the one reader.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace leastaction::unpack {

// The program's exit codes beside zero. Its output is then the message.
inline constexpr int kExitBadInput = 2;
inline constexpr int kExitOverLimit = 3;

struct Part {
  std::string name;    // The sheet, the variables or the member; empty for the whole file.
  std::string format;  // What it was in, such as "xlsx workbook".
  std::string text;
  std::string fault;  // Why there is no text.
  std::string note;
  std::string remarks;  // Lines from around a table, which may state its rate.
  bool tabbed = false;  // The text is our own, with tabs and decimal points.
  bool hidden = false;
};

// All but the text, which follows it.
std::string HeadOf(const Part& part);
// Trusts nothing, as a library may have been misled. Throws InputError.
std::vector<Part> DecodeParts(std::string_view bytes);

}  // namespace leastaction::unpack
