#include "client/render.h"

#include <fmt/format.h>
#include <google/protobuf/util/time_util.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "client/entry.h"
#include "client/render_arm.h"
#include "client/render_law.h"
#include "client/render_reading.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

std::string Evidence(const v1::Result& result) {
  const auto& coordinates = result.reading().coordinates();
  const v1::Validation& validation = result.validation();
  std::vector<std::string> errors, ranges;
  for (int i = 0; i < std::min(validation.errors_size(), coordinates.size()); ++i) {
    errors.push_back(SymbolOf(coordinates[i]) + " " +
                     WithUnit(validation.errors(i), coordinates[i].unit()));
  }
  for (const v1::StateRange& r : result.ranges()) {
    ranges.push_back(fmt::format("{0} {1:.4g} to {2:.4g}, {0}_dot {3:.3g} to {4:.3g}",
                                 Shortened(r.coordinate(), result.model()), r.min_position(),
                                 r.max_position(), r.min_velocity(), r.max_velocity()));
  }
  const std::string covers = Entry("Covers", fmt::to_string(fmt::join(ranges, "; ")));
  if (result.has_torques()) return RenderTorques(result.torques(), "held-out ") + covers;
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
  return out + covers;
}

std::string Derived(const v1::Result& result) {
  std::string out;
  for (const v1::Formula& equation : result.model().equations())
    out += Entry(out.empty() ? "Motion" : "", ReadableFormula(equation, result.model()));
  for (const v1::ConservedQuantity& quantity : result.model().conserved())
    out += Entry("Conserved",
                 quantity.name() + ": " + ReadableFormula(quantity.formula(), result.model()));
  const char* label = "Front";
  for (const v1::FrontMember& member : result.front()) {
    const v1::Model& model = member.model();
    if (!model.joints().empty()) continue;
    out += Entry(std::exchange(label, ""),
                 fmt::format("size {}{}, error {:.2g}: L = {}{}", member.size(),
                             member.chosen() ? " (chosen)" : "", member.error(),
                             ReadableFormula(model.lagrangian_formula(), model),
                             model.dissipation() == "0"
                                 ? ""
                                 : "; R = " + ReadableFormula(model.dissipation_formula(), model)));
  }
  return out;
}

std::string Time(google::protobuf::Timestamp time) {
  time.set_nanos(0);
  return google::protobuf::util::TimeUtil::ToString(time);
}

}  // namespace

std::string RenderResult(const v1::Result& result, bool details) {
  std::string out;
  const bool lawless = result.verdict() == v1::VERDICT_NO_LAW;
  if (result.has_model() && (details || !lawless))
    out += (lawless ? "The best attempt, which is not to be trusted:\n" : "") +
           RenderLaw(result, details);
  out += Entry("Verdict", Upper(EnumWords(v1::Verdict_Name(result.verdict()))) + ". " +
                              Shortened(result.reason(), result.model())) +
         Evidence(result);
  std::string notes;
  for (const std::string& note : result.notes())
    notes += Entry("Note", Shortened(note, result.model()));
  if (details) return out + Derived(result) + notes + RenderReading(result.reading());
  return out + BriefReading(result.reading()) + notes;
}

std::string RenderJob(const v1::Job& job, bool details) {
  std::string out = Entry("Job", fmt::format("{} {}: {}", job.id(),
                                             EnumWords(v1::State_Name(job.state())), job.title()));
  if (job.has_error()) out += Entry("Error", job.error().message());
  if (job.has_progress())
    out += Entry("Progress", fmt::format("{:.0f} %, {}", 100 * job.progress().fraction(),
                                         EnumWords(v1::Stage_Name(job.progress().stage()))));
  if (job.progress().has_best())
    out += Entry("So far", "L = " + ReadableFormula(job.progress().best().lagrangian_formula(),
                                                    job.progress().best()));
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
