#include <fmt/format.h>

#include "core/base/error.h"
#include "core/discover.h"
#include "core/estimate/prior.h"
#include "core/search/operators.h"

namespace leastaction {

void CheckOptions(const Options& options) {
  if (!(options.time_limit >= 0))
    throw InputError(fmt::format("--time-limit is {}, but must be a positive number of seconds",
                                 options.time_limit));
  if (options.threads < 0)
    throw InputError(fmt::format("--threads is {}, but must be at least 1", options.threads));
  Operators::FromNames(options.operators);
  const PriorOptions& prior = options.prior;
  if (options.as_published &&
      (options.search == Search::kSparse || !options.operators.empty() ||
       prior.extra_terms.size() + prior.required_terms.size() + prior.fixed_terms.size() > 0)) {
    throw InputError(
        "--as-published runs the paper's polynomial or genetic search, and takes no --search "
        "sparse, --operators, --term, --require or --fix");
  }
}

void CheckOptions(const Options& options, const std::vector<Coordinate>& coordinates) {
  CheckOptions(options);
  const Prior parsed(options.prior, coordinates, options.limits);
}

}  // namespace leastaction
