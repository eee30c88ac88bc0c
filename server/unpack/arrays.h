#pragma once

#include <string>
#include <vector>

#include "server/unpack/allowance.h"
#include "server/unpack/part.h"

namespace leastaction::unpack {

// The variables of a MAT or NumPy file. A scope is the struct or the cell that holds one, as a
// prefix such as "run(2)." or "".
struct Variables {
  struct Numbers {
    std::string scope, name;
    std::vector<std::vector<double>> columns;  // Along the longest side.
  };
  struct Names {
    std::string scope;
    std::vector<std::string> words;
  };

  // The first of `sizes` varies fastest in `values`. A third side is taken to count runs.
  void Add(const std::string& scope, const std::string& name, std::vector<size_t> sizes,
           const std::vector<double>& values);

  std::vector<Numbers> numbers;
  std::vector<Names> names;  // Lists of strings, which may name a matrix's columns.
};

// Series of one length in one scope are one table; a matrix with a clock of its own is another.
std::vector<Part> TablesOf(const Variables& variables, const std::string& format,
                           Allowance& allowance);

}  // namespace leastaction::unpack
