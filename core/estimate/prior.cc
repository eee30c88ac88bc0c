#include "core/estimate/prior.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/expression/parse.h"

namespace leastaction {

Prior::Prior(const PriorOptions& options, const std::vector<Coordinate>& coordinates,
             const Limits& limits)
    : frictionless(options.frictionless) {
  constexpr size_t kMostTerms = 64;
  const auto read = [&](std::string_view text, const char* flag) {
    const bool friction = text.starts_with("R:");
    try {
      std::vector<Term> terms =
          SplitIntoTerms(Parse(text.substr(friction ? 2 : 0), NamesOf(coordinates), limits),
                         friction ? TermKind::kDissipation : TermKind::kLagrangian);
      if (terms.empty())
        throw InputError(Quote(text) + " is a constant, which does not affect the motion");
      if (friction && frictionless)
        throw InputError(Quote(text) + " is friction, which --no-friction rules out");
      if (terms.size() + extra.size() + required.size() > kMostTerms) {
        throw InputError(fmt::format("more than {} terms are given", kMostTerms));
      }
      return terms;
    } catch (const LimitError& error) {
      throw LimitError(fmt::format("{}: {}", flag, error.what()));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", flag, error.what()));
    }
  };
  for (const auto& [text, coefficient] : options.fixed_terms) {
    std::vector<Term> terms = read(text, "--fix");
    if (terms.size() > 1 || Requires(terms[0]) ||
        !std::isnormal(coefficient * terms[0].coefficient)) {
      throw InputError(fmt::format(
          "--fix: {} must be one term, given once, with a finite coefficient other than zero",
          Quote(text)));
    }
    terms[0].coefficient *= coefficient;
    terms[0].fixed = true;
    required.push_back(terms[0]);
  }
  for (const std::string& text : options.required_terms) {
    for (const Term& term : read(text, "--require")) {
      if (!Requires(term)) required.push_back(term);
    }
  }
  for (const std::string& text : options.extra_terms)
    std::ranges::copy(read(text, "--term"), std::back_inserter(extra));

  Expr work;
  for (int i = 0; i < std::ssize(coordinates); ++i) {
    if (!coordinates[i].force.empty()) work = work + Force(i) * Position(i);
  }
  if (!work.is_zero()) required.push_back({TermKind::kForce, work});
}

bool Prior::Requires(const Term& term) const {
  return std::ranges::any_of(required, [&](const Term& other) { return other.SameShape(term); });
}

}  // namespace leastaction
