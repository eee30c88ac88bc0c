#include "server/service/models.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/expression/algebra.h"
#include "core/mechanics/export.h"
#include "core/mechanics/forecast.h"
#include "server/base/status.h"
#include "server/convert/from_api.h"
#include "server/convert/model_file.h"
#include "server/convert/to_api.h"

namespace leastaction::server {
namespace {

Series Times(const v1::PredictRequest& request, const Limits& limits) {
  const double duration = request.duration_seconds();
  const double step = request.step_seconds() == 0 ? duration / 1000 : request.step_seconds();
  if (!(duration > 0 && step > 0 && std::isfinite(duration + step))) {
    throw InputError(fmt::format(
        "--duration is {} and --step is {}, but both must be positive numbers of seconds", duration,
        step));
  }
  const double rows = std::floor(duration / step * (1 + 1e-12)) + 1;
  if (rows > limits.forecast_rows) {
    throw LimitError(
        fmt::format("the forecast would have {:g} rows, but the limit is {}; take a longer --step",
                    rows, limits.forecast_rows));
  }
  Series times(static_cast<size_t>(rows));
  for (size_t i = 0; i < times.size(); ++i) times[i] = i * step;
  return times;
}

ForceSeries Forces(const Model& model, const v1::PredictRequest& request) {
  ForceSeries forces{{request.force_times().begin(), request.force_times().end()},
                     std::vector<Series>(model.size()),
                     std::vector<Series>(model.inputs.size())};
  for (const v1::Series& series : request.forces()) {
    const auto input = std::ranges::find_if(model.inputs, [&](const Input& i) {
      return series.coordinate() == i.name || series.coordinate() == i.header;
    });
    if (input != model.inputs.end()) {
      forces.inputs[input - model.inputs.begin()].assign(series.values().begin(),
                                                         series.values().end());
      continue;
    }
    const auto found = std::ranges::find_if(model.coordinates, [&](const Coordinate& c) {
      return series.coordinate() == c.name || series.coordinate() == "u_" + c.name ||
             (!c.force.empty() && series.coordinate() == c.force);
    });
    if (found == model.coordinates.end()) {
      throw InputError(
          fmt::format("the force {} is for none of the coordinates ({}), and is no input",
                      Quote(series.coordinate()), fmt::join(NamesOf(model.coordinates), ", ")));
    }
    forces.values[found - model.coordinates.begin()].assign(series.values().begin(),
                                                            series.values().end());
  }
  return forces;
}

}  // namespace

v1::Model ModelOfJob(const v1::Job& job, int front_size) {
  if (!job.result().has_model() && !job.progress().has_best()) {
    throw ServiceError(
        Code::kFailedPrecondition,
        fmt::format("job {} has no model; it is in {}", job.id(), v1::State_Name(job.state())));
  }
  if (front_size == 0) return job.has_result() ? job.result().model() : job.progress().best();
  std::vector<int> sizes;
  for (const v1::FrontMember& member :
       job.has_result() ? job.result().front() : job.progress().front()) {
    if (member.size() == front_size) return member.model();
    sizes.push_back(member.size());
  }
  throw InputError(fmt::format("--size: the front has no model of size {}; it has {}", front_size,
                               fmt::join(sizes, ", ")));
}

size_t ForecastBytes(const v1::Model& source, const v1::PredictRequest& request,
                     const Limits& limits) {
  const size_t coordinates = std::min<size_t>(source.coordinates_size(), limits.coordinates);
  return Times(request, limits).size() * (1 + 2 * coordinates) * sizeof(double);
}

v1::PredictResponse PredictWith(const v1::Model& source, const v1::PredictRequest& request,
                                const Limits& limits, const Deadline& deadline) {
  const Model model = ModelFrom(source, limits);
  State start{{request.positions().begin(), request.positions().end()},
              {request.velocities().begin(), request.velocities().end()}};
  if (start.velocities.empty()) start.velocities.resize(model.size());
  Forecast forecast =
      Predict(model, start, Times(request, limits), Forces(model, request), deadline);
  v1::PredictResponse response;
  response.mutable_times()->Assign(forecast.times.begin(), forecast.times.end());
  response.set_ended_early(forecast.ended_early);
  for (int i = 0; i < model.size(); ++i) {
    // Each series is freed as it is copied, so that the forecast is never held twice.
    const auto fill = [&](v1::Series* series, Series&& given) {
      const Series values = std::move(given);
      series->set_coordinate(model.coordinates[i].name);
      series->mutable_values()->Assign(values.begin(), values.end());
    };
    fill(response.add_positions(), std::move(forecast.positions[i]));
    fill(response.add_velocities(), std::move(forecast.velocities[i]));
  }
  return response;
}

Model ModelToScore(const v1::Model& source, const Limits& limits) {
  constexpr size_t kMostTerms = 120;
  constexpr size_t kMostNodes = 1500;
  Model model = ModelFrom(source, limits);
  size_t nodes = 0, terms = model.terms.size() + model.constants.size();
  for (const Term& term : model.terms) nodes += term.shape.nodes().size();
  for (const Expr& force : model.forces) terms += Summands(force).size();
  for (const Expr& force : model.forces) {
    if (CoordinatesIn(force) != 0)
      throw InputError("a force that depends on the state cannot be scored; write it into L or R");
  }
  if (terms > kMostTerms || nodes > kMostNodes)
    throw LimitError(fmt::format("a model to score may have at most {} terms, of {} parts in all",
                                 kMostTerms, kMostNodes));
  return model;
}

std::string ExportAs(const v1::Model& source, v1::Format format, const Limits& limits) {
  const Model model = ModelFrom(source, limits);
  if (format == v1::FORMAT_UNSPECIFIED || format == v1::FORMAT_SYMPY) return ExportSympy(model);
  // Second derivatives of a long product grow with the cube of its length.
  constexpr size_t kLargestTermToDerive = 120;
  const bool derivable = std::ranges::all_of(model.terms, [](const Term& term) {
    return term.shape.nodes().size() <= kLargestTermToDerive;
  });
  // A fitted model keeps its error bars.
  if (format == v1::FORMAT_MODEL)
    return WriteModelFile(source.terms().empty() ? ToApi(model, derivable) : source);
  if (!derivable) {
    throw LimitError(
        fmt::format("a term has more than {} parts, too many to write out its equations of motion",
                    kLargestTermToDerive));
  }
  switch (format) {
    case v1::FORMAT_LATEX:
      return ExportLatex(model);
    case v1::FORMAT_PYTHON:
      return ExportPython(model);
    case v1::FORMAT_C:
      return ExportC(model);
    default:
      throw InputError(
          fmt::format("format {} is not known to this server", static_cast<int>(format)));
  }
}

}  // namespace leastaction::server
