#pragma once

#include <cstddef>
#include <string>

#include "core/base/error.h"

namespace leastaction::unpack {

// How much a file may still grow as it is inflated and written out.
class Allowance {
 public:
  explicit Allowance(size_t bytes) : most_(bytes), left_(bytes) {}

  void Spend(size_t count, size_t bytes_each = 1) {
    if (bytes_each > 0 && count > left_ / bytes_each) {
      throw LimitError(
          "it inflates to more than the limit of " + std::to_string(most_) +
          " bytes for a file of its size (see --max-upload-bytes); send the table itself, as text");
    }
    left_ -= count * bytes_each;
  }

 private:
  size_t most_, left_;
};

}  // namespace leastaction::unpack
