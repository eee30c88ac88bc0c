#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "server/unpack/allowance.h"

namespace leastaction::unpack {

// A zip or tar file in memory, which must outlive this. Throws InputError.
class Archive {
 public:
  // Gives a member's next bytes, and none at its end.
  using Source = std::function<std::string_view()>;

  Archive(std::string_view bytes, Allowance& allowance);

  const std::vector<std::string>& names() const { return names_; }
  bool Has(std::string_view name) const;

  // Only what `visit` takes from its source is inflated.
  void ForEach(const std::function<void(const std::string& name, const Source&)>& visit) const;

 private:
  std::string_view bytes_;
  Allowance& allowance_;
  std::vector<std::string> names_;
};

}  // namespace leastaction::unpack
