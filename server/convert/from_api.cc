#include "server/convert/from_api.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/expression/algebra.h"
#include "core/expression/parse.h"
#include "core/reading/identifier.h"

namespace leastaction::server {
namespace {

std::vector<std::string> Strings(const google::protobuf::RepeatedPtrField<std::string>& field) {
  return {field.begin(), field.end()};
}

char Character(const std::string& text, const char* flag) {
  if (text == "tab" || text == "\\t") return '\t';
  if (text == "space") return ' ';
  if (text.size() > 1)
    throw InputError(fmt::format("{} is {}, but must be one character", flag, Quote(text)));
  return text.empty() ? '\0' : text[0];
}

Search SearchFrom(v1::Search search) {
  switch (search) {
    case v1::SEARCH_UNSPECIFIED:
    case v1::SEARCH_AUTO:
      return Search::kAuto;
    case v1::SEARCH_POLYNOMIAL:
      return Search::kPolynomial;
    case v1::SEARCH_SPARSE:
      return Search::kSparse;
    case v1::SEARCH_GENETIC:
      return Search::kGenetic;
    default:
      throw InputError(
          fmt::format("search {} is not known to this server", static_cast<int>(search)));
  }
}

}  // namespace

TableOptions TableOptionsFrom(const v1::ReadOptions& options) {
  return {Character(options.separator(), "--separator"), Character(options.decimal(), "--decimal")};
}

ColumnOptions ColumnOptionsFrom(const v1::ReadOptions& options) {
  ColumnOptions columns{options.time(),
                        options.dt(),
                        options.trial(),
                        Strings(options.coordinates()),
                        Strings(options.velocities()),
                        Strings(options.angles())};
  for (const v1::ForceColumn& force : options.forces())
    columns.forces.push_back({force.coordinate(), force.column()});
  return columns;
}

Options OptionsFrom(const v1::FitOptions& options, const Limits& limits) {
  Options result{.search = SearchFrom(options.search()),
                 .as_published = options.as_published(),
                 .seed = options.seed(),
                 .time_limit = options.time_limit_seconds(),
                 .threads = options.threads(),
                 .operators = Strings(options.operators()),
                 .prior = {Strings(options.extra_terms()),
                           Strings(options.required_terms()),
                           {},
                           options.no_friction()},
                 .limits = limits};
  for (const v1::FixedTerm& fixed : options.fixed_terms())
    result.prior.fixed_terms.push_back({fixed.term(), fixed.coefficient()});
  CheckOptions(result);
  return result;
}

Model ModelFrom(const v1::Model& model, const Limits& limits) {
  if (model.coordinates().empty()) throw InputError("the model has no coordinates");
  if (std::cmp_greater(model.coordinates_size(), limits.coordinates)) {
    throw LimitError(fmt::format("the model has {} coordinates, but the limit is {}",
                                 model.coordinates_size(), limits.coordinates));
  }
  Model result;
  for (const v1::Coordinate& c : model.coordinates()) {
    // Names go into exported code, so they must be what the reader itself could have made.
    const bool plain =
        !c.name().empty() && c.name().size() <= 48 && IsLetter(c.name()[0]) &&
        std::ranges::all_of(c.name(), [](char x) { return IsLetter(x) || IsDigit(x) || x == '_'; });
    if (!plain || IsReserved(c.name()) ||
        std::ranges::count(result.coordinates, c.name(), &Coordinate::name) > 0) {
      throw InputError("the coordinate name " + Quote(c.name()) +
                       " is not a plain identifier of its own");
    }
    result.coordinates.push_back({c.name(), c.header(), c.unit(), c.angle(), c.force()});
  }
  const auto add = [&](const std::string& text, TermKind kind) {
    std::ranges::copy(SplitIntoTerms(Parse(text, NamesOf(result.coordinates), limits), kind),
                      std::back_inserter(result.terms));
  };
  if (model.lagrangian().empty()) throw InputError("the model has no lagrangian");
  add(model.lagrangian(), TermKind::kLagrangian);
  if (!model.dissipation().empty()) add(model.dissipation(), TermKind::kDissipation);
  SortTerms(result.terms);
  if (!model.forces().empty() && model.forces_size() != model.coordinates_size()) {
    throw InputError(
        fmt::format("the model has {} force(s), but needs one for each of its {} coordinate(s)",
                    model.forces_size(), model.coordinates_size()));
  }
  for (const std::string& force : model.forces()) {
    result.forces.push_back(ParseForce(force, NamesOf(result.coordinates), {}, limits));
    if (Contains(result.forces.back(), Variable{Quantity::kTime}))
      throw InputError("the force " + Quote(force) + " depends on the time");
    for (int i = 0; i < result.size(); ++i) {
      if (result.coordinates[i].force.empty() &&
          Contains(result.forces.back(), Variable{Quantity::kForce, i}))
        throw InputError(fmt::format("the force {} names u_{}, which the model does not measure",
                                     Quote(force), result.coordinates[i].name));
    }
  }
  return result;
}

}  // namespace leastaction::server
