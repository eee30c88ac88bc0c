// Prints the Lagrangian of the recording on standard input.
#include <iostream>
#include <iterator>

#include "core/discover.h"
#include "core/motion/interpret.h"
#include "core/table/read_table.h"

int main() {
  namespace la = leastaction;
  try {
    const std::string bytes(std::istreambuf_iterator<char>(std::cin), {});
    const la::Result result = la::Discover(la::Interpret({la::ReadTable(bytes, "standard input")}));
    if (result.model) std::cout << result.model->Text(la::TermKind::kLagrangian) << "\n";
    std::cerr << result.judgement.reason << "\n";
    return 0;
  } catch (const std::exception& error) {
    std::cerr << error.what() << "\n";
    return 2;
  }
}
