#include "client/render.h"

#include <fmt/format.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/entry.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

// One term to a line, with its error bar.
std::string Sum(const v1::Model& model, bool dissipative) {
  std::vector<std::pair<std::string, std::string>> lines;
  size_t width = 0;
  for (const v1::Term& term : model.terms()) {
    if (term.dissipative() != dissipative) continue;
    const char* sign = term.coefficient() < 0 ? "-" : lines.empty() ? " " : "+";
    const char* name = !lines.empty() ? "   " : dissipative ? "R =" : "L =";
    std::string shape = ReadableFormula(term.shape());
    if (shape.starts_with("1/")) shape = "/ " + shape.substr(2);
    lines.emplace_back(
        fmt::format("{} {} {} {}", name, sign,
                    Measured(std::abs(term.coefficient()), term.standard_error()), shape),
        term.has_standard_error() ? fmt::format("± {:.2g}", term.standard_error())
        : term.fixed()            ? "fixed"
                                  : "");
    width = std::max(width, lines.back().first.size());
  }
  std::string out;
  for (const auto& [term, error] : lines)
    out += error.empty() ? term + "\n" : fmt::format("{:<{}}   {}\n", term, width, error);
  return out;
}

std::string WithUnit(double value, const std::string& unit) {
  return fmt::format("{:.3g}{}{}", value, unit.empty() ? "" : " ", unit);
}

std::string ForcesAndSensors(const v1::Model& model) {
  std::string out;
  for (int i = 0; i < std::min(model.forces_size(), model.coordinates_size()); ++i) {
    const std::string& name = model.coordinates(i).name();
    if (model.forces(i) != "0" && model.forces(i) != "u_" + name)
      out += Entry("Force", "on " + name + ": " + model.forces(i));
  }
  for (const v1::Sensor& sensor : model.sensors())
    out += Entry("Sensor",
                 fmt::format("'{}' shows {}", sensor.header(), ReadableFormula(sensor.formula())));
  return out;
}

// What the law means near its rest.
std::string Oscillations(const v1::Result& result) {
  std::vector<std::string> rests;
  for (const v1::RestPosition& rest : result.rest()) {
    for (const v1::Coordinate& coordinate : result.model().coordinates()) {
      if (coordinate.name() == rest.coordinate())
        rests.push_back(rest.coordinate() + " " +
                        WithError(rest.position(), rest.standard_error(), coordinate.unit()));
    }
  }
  std::string out = rests.empty() ? "" : Entry("Rest", fmt::to_string(fmt::join(rests, "; ")));
  int number = 0;
  for (const v1::Mode& mode : result.modes()) {
    out +=
        Entry(result.modes_size() > 1 ? fmt::format("Mode {}", ++number) : "Mode",
              WithError(mode.frequency_hz(), mode.frequency_standard_error(), "Hz") + ", period " +
                  WithError(mode.period_seconds(), mode.period_standard_error(), "s") +
                  (mode.damping_ratio() == 0 ? ", undamped" : ""));
    if (mode.damping_ratio() == 0) continue;
    std::string damping =
        "damping ratio " + WithError(mode.damping_ratio(), mode.damping_ratio_standard_error());
    if (mode.has_quality_factor())
      damping += ", Q " + WithError(mode.quality_factor(), mode.quality_factor_standard_error());
    out += Entry("", damping + (mode.equivalent_damping() ? ", at the recorded amplitudes" : ""));
  }
  return out;
}

std::string Law(const v1::Result& result) {
  std::string out = Sum(result.model(), false) + Sum(result.model(), true) + "\n";
  for (const v1::InnerConstant& constant : result.model().constants())
    out += Entry("Constant", WithError(std::abs(constant.value()), constant.standard_error()));
  return out + ForcesAndSensors(result.model()) + Oscillations(result);
}

std::string Evidence(const v1::Result& result) {
  const auto& coordinates = result.reading().coordinates();
  const v1::Validation& validation = result.validation();
  std::vector<std::string> errors, ranges;
  for (int i = 0; i < std::min(validation.errors_size(), coordinates.size()); ++i) {
    errors.push_back(coordinates[i].name() + " " +
                     WithUnit(validation.errors(i), coordinates[i].unit()));
  }
  for (const v1::StateRange& r : result.ranges()) {
    ranges.push_back(fmt::format("{0} {1:.4g} to {2:.4g}, {0}_dot {3:.3g} to {4:.3g}",
                                 r.coordinate(), r.min_position(), r.max_position(),
                                 r.min_velocity(), r.max_velocity()));
  }
  if (errors.empty()) return "";
  std::string out =
      Entry("Forecast", fmt::format("held-out RMS error over {:.3g} s: {}",
                                    validation.forecast_seconds(), fmt::join(errors, ", ")));
  if (result.verdict() == v1::VERDICT_NO_LAW) return out;
  if (validation.horizon_seconds() > 0) {
    out += Entry("Horizon",
                 fmt::format(fmt::runtime(validation.horizon_is_lower_bound()
                                              ? "at least {:.3g} s, where the recording ends"
                                              : "{:.3g} s"),
                             validation.horizon_seconds()));
  }
  return out + Entry("Covers", fmt::to_string(fmt::join(ranges, "; ")));
}

std::string Derived(const v1::Result& result) {
  std::string out;
  for (const v1::Formula& equation : result.model().equations())
    out += Entry(out.empty() ? "Motion" : "", ReadableFormula(equation));
  for (const v1::ConservedQuantity& quantity : result.model().conserved())
    out += Entry("Conserved", quantity.name() + ": " + ReadableFormula(quantity.formula()));
  const char* label = "Front";
  for (const v1::FrontMember& member : result.front()) {
    const v1::Model& model = member.model();
    out += Entry(std::exchange(label, ""),
                 fmt::format("size {}{}, error {:.2g}: L = {}{}", member.size(),
                             member.chosen() ? " (chosen)" : "", member.error(),
                             ReadableFormula(model.lagrangian_formula()),
                             model.dissipation() == "0"
                                 ? ""
                                 : "; R = " + ReadableFormula(model.dissipation_formula())));
  }
  return out;
}

std::string ColumnName(const v1::ColumnReading& column) {
  return column.header().empty() ? fmt::format("column {}", column.number())
                                 : "'" + column.header() + "'";
}

std::string ColumnStory(const v1::ColumnReading& column) {
  switch (column.role()) {
    case v1::ROLE_COORDINATE:
      return "the coordinate " + column.coordinate() +
             (column.detail().empty() ? "" : ", " + column.detail());
    case v1::ROLE_VELOCITY:
      return "the velocity of " + column.coordinate();
    case v1::ROLE_FORCE:
      return "the force on " + column.coordinate();
    case v1::ROLE_LEFT_OUT:
      return "left out: " + column.detail();
    default:
      return column.detail();
  }
}

std::string Extent(const v1::Reading& reading) {
  return fmt::format("{} rows in {} run{}, {:.4g} s apart", reading.row_count(),
                     reading.run_count(), reading.run_count() == 1 ? "" : "s",
                     reading.step_seconds());
}

// Only what a reader would not take for granted.
std::string BriefReading(const v1::Reading& reading) {
  std::vector<std::string> parts{Extent(reading)};
  for (const v1::FileReading& file : reading.files()) {
    for (const v1::ColumnReading& column : file.columns()) {
      if (column.role() == v1::ROLE_COORDINATE && column.header() == column.coordinate() &&
          column.detail().empty())
        continue;
      std::string part = ColumnName(column) + " is " + ColumnStory(column);
      if (std::ranges::count(parts, part) == 0) parts.push_back(std::move(part));
    }
  }
  return Entry("Read", fmt::to_string(fmt::join(parts, "; "))) + Notes(reading.notes());
}

std::string Time(google::protobuf::Timestamp time) {
  time.set_nanos(0);
  return google::protobuf::util::TimeUtil::ToString(time);
}

}  // namespace

std::string ReadableFormula(const v1::Formula& formula) {
  std::string text = Printable(formula.text());
  for (size_t at = 0; (at = text.find("**", at)) != std::string::npos;) text.replace(at, 2, "^");
  std::ranges::replace(text, '*', ' ');
  return text;
}

std::string RenderReading(const v1::Reading& reading) {
  std::string out;
  for (const v1::FileReading& file : reading.files()) {
    out +=
        Entry("File", fmt::format("{}: {} rows; {}", file.name(), file.row_count(), file.format()));
    for (const v1::ColumnReading& column : file.columns())
      out += Entry(fmt::format("  {}", column.number()),
                   ColumnName(column) + " is " + ColumnStory(column));
  }
  return out + Entry("Motion", Extent(reading)) + Notes(reading.notes());
}

std::string RenderResult(const v1::Result& result, bool details) {
  std::string out;
  const bool lawless = result.verdict() == v1::VERDICT_NO_LAW;
  if (result.has_model() && (details || !lawless))
    out += (lawless ? "The best attempt, which is not to be trusted:\n" : "") + Law(result);
  out += Entry("Verdict",
               Upper(EnumWords(v1::Verdict_Name(result.verdict()))) + ". " + result.reason()) +
         Evidence(result);
  if (details)
    return out + Derived(result) + Notes(result.notes()) + RenderReading(result.reading());
  return out + BriefReading(result.reading()) + Notes(result.notes());
}

std::string RenderJob(const v1::Job& job, bool details) {
  std::string out = Entry("Job", fmt::format("{} {}: {}", job.id(),
                                             EnumWords(v1::State_Name(job.state())), job.title()));
  if (job.has_error()) out += Entry("Error", job.error().message());
  if (job.has_progress())
    out += Entry("Progress", fmt::format("{:.0f} %, {}", 100 * job.progress().fraction(),
                                         EnumWords(v1::Stage_Name(job.progress().stage()))));
  if (job.progress().has_best())
    out += Entry("So far", "L = " + ReadableFormula(job.progress().best().lagrangian_formula()));
  return job.has_result() ? out + "\n" + RenderResult(job.result(), details) : out;
}

std::string RenderJobs(const v1::ListJobsResponse& list) {
  constexpr const char* kRow = "{:<18}{:<22}{:<11}{:<13}{}\n";
  std::string out = fmt::format(kRow, "ID", "CREATED", "STATE", "VERDICT", "FILES");
  for (const v1::Job& job : list.jobs()) {
    out +=
        fmt::format(kRow, job.id(), Time(job.create_time()), EnumWords(v1::State_Name(job.state())),
                    job.has_result() ? EnumWords(v1::Verdict_Name(job.result().verdict())) : "-",
                    Printable(job.title()));
  }
  return out;
}

std::string RenderDatasets(const v1::ListDatasetsResponse& list) {
  constexpr const char* kRow = "{:<18}{:<22}{:>11}  {}\n";
  std::string out = fmt::format(kRow, "ID", "CREATED", "BYTES", "FILES");
  for (const v1::Dataset& dataset : list.datasets()) {
    int64_t bytes = 0;
    std::vector<std::string> names;
    for (const v1::File& file : dataset.files()) {
      bytes += file.size_bytes();
      names.push_back(Printable(file.name()));
    }
    out += fmt::format(kRow, dataset.id(), Time(dataset.create_time()), bytes,
                       fmt::to_string(fmt::join(names, ", ")));
  }
  return out;
}

}  // namespace leastaction::client
