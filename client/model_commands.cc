#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <filesystem>

#include "client/commands.h"
#include "client/failure.h"
#include "client/forces_file.h"
#include "client/render_score.h"
#include "client/text.h"
#include "client/with_dataset.h"

namespace leastaction::client {
namespace {

using Names = std::vector<std::string>;

v1::ModelSource SourceOf(const Arguments& arguments) {
  v1::ModelSource source;
  source.set_front_size(arguments.front_size);
  std::error_code ignored;
  if (arguments.server.address.empty() || std::filesystem::exists(arguments.id, ignored)) {
    const std::string text = ReadSmallFile(arguments.id);
    if (!IsUtf8(text)) throw Failure(kExitBadInput, arguments.id + " is not a model file");
    source.set_model_file(text);
  } else {
    source.set_job_id(Printable(arguments.id));
  }
  return source;
}

v1::Model Fetch(Connection& connection, const v1::ModelSource& source) {
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  v1::ModelFile file;
  if (!google::protobuf::util::JsonStringToMessage(ExportText(connection, source, v1::FORMAT_MODEL),
                                                   &file, options)
           .ok()) {
    throw Failure(kExitFailure, "the server's model file cannot be read");
  }
  return file.model();
}

// The positions' names, then the velocities'.
Names StateNames(const v1::Model& model) {
  Names names;
  for (const char* suffix : {"", "_dot"}) {
    for (const v1::Coordinate& coordinate : model.coordinates())
      names.push_back(coordinate.name() + suffix);
  }
  return names;
}

void SetStart(const Names& items, const Names& names, v1::PredictRequest& request) {
  const auto fail = [&](const std::string& cause) {
    throw Failure(kExitBadInput,
                  fmt::format("--start: {}; give NAME=NUMBER, or numbers in the order {}", cause,
                              fmt::join(names, ",")));
  };
  const bool named = items[0].find('=') != std::string::npos;
  if (!named && items.size() != names.size() && 2 * items.size() != names.size())
    fail(fmt::format("there are {} values", items.size()));
  std::vector<double> state(names.size());
  for (size_t i = 0; i < items.size(); ++i) {
    const size_t mark = named ? items[i].find('=') : std::string::npos;
    const size_t place =
        named ? std::ranges::find(names, items[i].substr(0, mark)) - names.begin() : i;
    const std::optional<double> value = ParseNumber(std::string_view{items[i]}.substr(mark + 1));
    if (place == names.size() || !value) fail("cannot use '" + items[i] + "'");
    state[place] = value.value_or(0);
  }
  const auto middle = state.begin() + std::ssize(state) / 2;
  request.mutable_positions()->Assign(state.begin(), middle);
  request.mutable_velocities()->Assign(middle, state.end());
}

std::string AsCsv(const v1::PredictResponse& forecast, const Names& names) {
  std::string clock = "t";
  while (std::ranges::count(names, clock) > 0) clock = clock == "t" ? "time" : clock + "_";
  std::string csv = fmt::format("{},{}\n", clock, fmt::join(names, ","));
  for (int row = 0; row < forecast.times_size(); ++row) {
    fmt::format_to(std::back_inserter(csv), "{:.15g}", forecast.times(row));
    for (const auto* group : {&forecast.positions(), &forecast.velocities()}) {
      for (const v1::Series& series : *group)
        fmt::format_to(std::back_inserter(csv), ",{}", series.values(row));
    }
    csv += '\n';
  }
  return csv;
}

}  // namespace

std::string ExportText(Connection& connection, const v1::ModelSource& source, v1::Format format) {
  v1::ExportModelRequest request;
  *request.mutable_source() = source;
  request.set_format(format);
  return connection.Call(request).text();
}

int Predict(const Arguments& arguments, Connection& connection) {
  v1::PredictRequest request;
  const v1::Model& model = *request.mutable_source()->mutable_model() =
      Fetch(connection, SourceOf(arguments));
  SetStart(arguments.start, StateNames(model), request);
  if (!arguments.forces_path.empty()) SetForces(arguments.forces_path, model, request);
  request.set_duration_seconds(arguments.duration);
  request.set_step_seconds(arguments.step);
  const v1::PredictResponse forecast = connection.Call(request);
  WriteOutput(arguments.output_path,
              arguments.json ? Json(forecast) : AsCsv(forecast, StateNames(model)));
  if (!forecast.ended_early().empty()) throw Failure(kExitFailure, forecast.ended_early());
  return 0;
}

int Score(const Arguments& arguments, Connection& connection) {
  v1::ScoreModelRequest request;
  *request.mutable_source() = SourceOf(arguments);
  *request.mutable_read_options() = arguments.read_options;
  const v1::ScoreModelResponse score =
      WithDataset(arguments, connection, false, [&](const std::string& dataset) {
        request.set_dataset_id(dataset);
        return connection.Call(request);
      });
  WriteOutput(arguments.output_path, arguments.json ? Json(score) : RenderScore(score));
  return 0;
}

int Export(const Arguments& arguments, Connection& connection) {
  v1::Format format{};
  v1::Format_Parse("FORMAT_" + Upper(arguments.format), &format);
  WriteOutput(arguments.output_path, ExportText(connection, SourceOf(arguments),
                                                arguments.json ? v1::FORMAT_MODEL : format));
  return 0;
}

}  // namespace leastaction::client
