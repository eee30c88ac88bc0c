#include <fmt/format.h>
#include <google/protobuf/util/json_util.h>

#include <filesystem>
#include <sstream>
#include <utility>

#include "client/commands.h"
#include "client/failure.h"
#include "client/text.h"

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

std::string ExportText(Connection& connection, const v1::ModelSource& source, v1::Format format) {
  v1::ExportModelRequest request;
  *request.mutable_source() = source;
  request.set_format(format);
  return connection.Call(request).text();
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

Names Cells(std::string line) {
  std::erase_if(line, [](char c) { return c == '\r' || c == '"'; });
  Names cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream >> std::ws, cell, ',');) cells.push_back(cell);
  return cells;
}

// A force's column has the name u_NAME, or the header that it had in the recording.
void SetForces(const std::string& path, const v1::Model& model, v1::PredictRequest& request) {
  std::istringstream lines(ReadSmallFile(path));
  std::string line;
  std::getline(lines, line);
  const Names header = Cells(line);
  const Names in_seconds{"T", "TIME", "T (S)", "TIME (S)", "T [S]", "TIME [S]", "T / S", "TIME_S"};
  if (header.empty() || std::ranges::count(in_seconds, Upper(header[0])) == 0) {
    throw Failure(kExitBadInput, "--forces: the first column of " + path +
                                     " must be the time in seconds, named t or time");
  }
  std::vector<size_t> columns;
  for (const v1::Coordinate& coordinate : model.coordinates()) {
    if (coordinate.force().empty()) continue;
    auto found = std::ranges::find(header, "u_" + coordinate.name());
    if (found == header.end()) found = std::ranges::find(header, coordinate.force());
    if (found == header.end())
      throw Failure(kExitBadInput, fmt::format("--forces: line 1 of {} names no column u_{}", path,
                                               coordinate.name()));
    columns.push_back(found - header.begin());
    request.add_forces()->set_coordinate(coordinate.name());
  }
  if (columns.empty())
    throw Failure(kExitBadInput,
                  "--forces: the model was fitted without --force, so it has no scale for one");
  for (int number = 2; std::getline(lines, line); ++number) {
    const Names cells = Cells(line);
    if (cells.empty()) continue;
    const auto value = [&](size_t column) {
      const std::optional<double> parsed =
          column < cells.size() ? ParseNumber(cells[column]) : std::nullopt;
      if (!parsed)
        throw Failure(kExitBadInput, fmt::format("--forces: {}, line {}, column {} is not a number",
                                                 path, number, column + 1));
      return *parsed;
    };
    request.add_force_times(value(0));
    for (int k = 0; k < std::ssize(columns); ++k)
      request.mutable_forces(k)->add_values(value(columns[k]));
  }
  // A gRPC message holds 4 MiB.
  if (const size_t most = 500'000 / (1 + columns.size());
      std::cmp_greater(request.force_times_size(), most)) {
    throw Failure(kExitBadInput,
                  fmt::format("--forces: {} has {} rows, but the limit is {}; thin it", path,
                              request.force_times_size(), most));
  }
  if (request.force_times().empty())
    throw Failure(kExitBadInput, "--forces: " + path + " has no rows");
}

std::string AsCsv(const v1::PredictResponse& forecast, const Names& names) {
  std::string csv = fmt::format("t,{}\n", fmt::join(names, ","));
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

int Export(const Arguments& arguments, Connection& connection) {
  v1::Format format{};
  v1::Format_Parse("FORMAT_" + Upper(arguments.format), &format);
  WriteOutput(arguments.output_path, ExportText(connection, SourceOf(arguments),
                                                arguments.json ? v1::FORMAT_MODEL : format));
  return 0;
}

}  // namespace leastaction::client
