#include "client/forces_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <sstream>
#include <utility>

#include "client/failure.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

using Names = std::vector<std::string>;

Names Cells(std::string line) {
  std::erase_if(line, [](char c) { return c == '\r' || c == '"'; });
  Names cells;
  std::istringstream stream(line);
  for (std::string cell; std::getline(stream >> std::ws, cell, ',');) cells.push_back(cell);
  return cells;
}

}  // namespace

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
  const auto add = [&](const std::string& name, const std::string& own_header) {
    auto found = std::ranges::find(header, name);
    if (found == header.end()) found = std::ranges::find(header, own_header);
    if (found == header.end())
      throw Failure(kExitBadInput,
                    fmt::format("--forces: line 1 of {} names no column {}", path, name));
    columns.push_back(found - header.begin());
    request.add_forces()->set_coordinate(name);
  };
  for (const v1::Coordinate& coordinate : model.coordinates()) {
    if (!coordinate.force().empty()) add("u_" + coordinate.name(), coordinate.force());
  }
  for (const v1::Input& input : model.inputs()) {
    if (!input.name().starts_with("u_")) add(input.name(), input.header());
  }
  if (columns.empty())
    throw Failure(
        kExitBadInput,
        "--forces: the model was fitted without an input or --force, so it has no scale for one");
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

}  // namespace leastaction::client
