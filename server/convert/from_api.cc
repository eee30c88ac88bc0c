#include "server/convert/from_api.h"

#include <fmt/format.h>

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"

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
  if (const v1::Window& window = options.window(); options.has_window())
    columns.window = {window.has_from_seconds() ? window.from_seconds() : 0,
                      window.has_to_seconds() ? window.to_seconds() : INFINITY};
  columns.time_unit = options.time_unit();
  columns.ignore = Strings(options.ignore());
  columns.inputs = Strings(options.inputs());
  for (const v1::SensorColumn& sensor : options.sensors()) {
    if (sensor.measure() < v1::MEASURE_POSITION || sensor.measure() > v1::MEASURE_ACCELERATION)
      throw InputError(
          fmt::format("--sensor: {} must measure a position, a rate or an acceleration",
                      Quote(sensor.column())));
    columns.sensors.push_back(
        {sensor.column(), static_cast<Measure>(sensor.measure() - v1::MEASURE_POSITION)});
  }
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

}  // namespace leastaction::server
