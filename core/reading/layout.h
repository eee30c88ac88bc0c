#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/reading/interpret.h"

namespace leastaction {

// Which columns of one table are clocks, which names the trial, and which belong together as a run.
struct Layout {
  struct Member {
    size_t column;
    std::string key;
  };
  struct Group {
    std::optional<size_t> clock;  // None where the step is given.
    std::vector<Member> members;
  };

  size_t rows = 0;
  std::optional<size_t> trial;
  std::vector<Group> groups;  // More than one where runs stand side by side.
};

// Records in `file` what it made of each column that is no measurement.
Layout FindLayout(const Table& table, const ColumnOptions& options, FileReport& file);

}  // namespace leastaction
