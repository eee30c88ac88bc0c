#include "server/convert/to_api.h"

#include <algorithm>

#include "core/mechanics/equations.h"

namespace leastaction::server {
namespace {

constexpr PrintOptions kText{Notation::kSympy, 5};
constexpr PrintOptions kLatex{Notation::kLatex, 5};

v1::Formula Formula(const std::string& text, const std::string& latex) {
  v1::Formula formula;
  formula.set_text(text);
  formula.set_latex(latex);
  return formula;
}

v1::Formula Formula(const Expr& expr, const std::vector<std::string>& names) {
  return Formula(Print(expr, names, kText), Print(expr, names, kLatex));
}

void AddCoordinates(const std::vector<Coordinate>& coordinates,
                    google::protobuf::RepeatedPtrField<v1::Coordinate>& out) {
  for (const Coordinate& coordinate : coordinates) {
    v1::Coordinate& c = *out.Add();
    c.set_name(coordinate.name);
    c.set_header(coordinate.header);
    c.set_unit(coordinate.unit);
    c.set_angle(coordinate.angle);
    c.set_force(coordinate.force);
    c.set_latex(Print(Position(0), {&coordinate.name, 1}, kLatex));
  }
}

void Assign(const Series& values, google::protobuf::RepeatedField<double>* field) {
  field->Assign(values.begin(), values.end());
}

v1::FrontMember Member(const Candidate& candidate, bool derived) {
  v1::FrontMember member;
  member.set_size(candidate.size);
  member.set_error(std::min(candidate.error, 1e6));
  *member.mutable_model() = ToApi(candidate.model, derived);
  return member;
}

v1::Trace TraceToApi(const Trace& trace, const v1::Reading& reading) {
  v1::Trace out;
  out.set_name(trace.name);
  out.set_validation_start(trace.validation_start);
  Assign(trace.times, out.mutable_times());
  for (int i = 0; i < reading.coordinates_size(); ++i) {
    v1::Curve& curve = *out.add_curves();
    curve.set_coordinate(reading.coordinates(i).name());
    Assign(trace.positions[i], curve.mutable_positions());
    Assign(trace.velocities[i], curve.mutable_velocities());
    Assign(trace.model[i], curve.mutable_model());
  }
  return out;
}

v1::Validation ValidationToApi(const Result& result) {
  v1::Validation out;
  out.set_forecast_seconds(result.validation.seconds);
  Assign(result.validation.errors, out.mutable_errors());
  out.set_relative_error(result.validation.relative_error);
  out.set_against_extrapolation(result.validation.against_extrapolation);
  out.set_horizon_seconds(result.forecast.horizon);
  out.set_horizon_is_lower_bound(result.forecast.horizon_is_lower_bound);
  return out;
}

void AddOscillations(const SmallOscillations& oscillations, const v1::Reading& reading,
                     v1::Result& out) {
  for (int i = 0; i < std::ssize(oscillations.rest); ++i) {
    if (std::isnan(oscillations.rest[i].value)) continue;
    v1::RestPosition& rest = *out.add_rest();
    rest.set_coordinate(reading.coordinates(i).name());
    rest.set_position(oscillations.rest[i].value);
    rest.set_standard_error(oscillations.rest[i].standard_error);
  }
  for (const auto& [frequency, ratio] : oscillations.modes) {
    v1::Mode& mode = *out.add_modes();
    mode.set_frequency_hz(frequency.value);
    mode.set_frequency_standard_error(frequency.standard_error);
    mode.set_period_seconds(1 / frequency.value);
    mode.set_period_standard_error(frequency.standard_error / Square(frequency.value));
    mode.set_damping_ratio(ratio.value);
    mode.set_damping_ratio_standard_error(ratio.standard_error);
    mode.set_equivalent_damping(oscillations.equivalent_damping);
    if (ratio.value <= 0) continue;
    mode.set_quality_factor(0.5 / ratio.value);
    mode.set_quality_factor_standard_error(0.5 * ratio.standard_error / Square(ratio.value));
  }
}

// The API's enums list the core's values in the same order, after their own first entries.
template <typename Api, typename Core>
constexpr Api Shifted(Core value, Api first) {
  return static_cast<Api>(static_cast<int>(value) + first);
}
static_assert(Shifted(Stage::kValidating, v1::STAGE_SMOOTHING) == v1::STAGE_VALIDATING);
static_assert(Shifted(Role::kForce, v1::ROLE_LEFT_OUT) == v1::ROLE_FORCE);
static_assert(Shifted(Verdict::kNoLaw, v1::VERDICT_LAW_FOUND) == v1::VERDICT_NO_LAW);
static_assert(Shifted(Search::kGenetic, v1::SEARCH_AUTO) == v1::SEARCH_GENETIC);
static_assert(Shifted(StopReason::kCancelled, v1::STOP_REASON_FINISHED) ==
              v1::STOP_REASON_CANCELLED);

}  // namespace

v1::Model ToApi(const Model& model, bool derived) {
  const std::vector<std::string> names = NamesOf(model.coordinates);
  const auto whole = [&](TermKind kind) {
    return Formula(model.Text(kind, kText), model.Text(kind, kLatex));
  };
  v1::Model out;
  AddCoordinates(model.coordinates, *out.mutable_coordinates());
  out.set_lagrangian(model.Text(TermKind::kLagrangian));
  out.set_dissipation(model.Text(TermKind::kDissipation));
  *out.mutable_lagrangian_formula() = whole(TermKind::kLagrangian);
  *out.mutable_dissipation_formula() = whole(TermKind::kDissipation);
  for (const Expr& force : model.forces) out.add_forces(Print(force, names));
  for (const Sensor& sensor : model.sensors) {
    v1::Sensor& s = *out.add_sensors();
    s.set_header(sensor.header);
    s.set_expression(Print(sensor.expression, names));
    *s.mutable_formula() = Formula(sensor.expression, names);
  }
  if (!derived) return out;
  for (const Term& term : model.terms) {
    v1::Term& t = *out.add_terms();
    *t.mutable_shape() = Formula(term.shape, names);
    t.set_coefficient(term.coefficient);
    if (term.standard_error > 0) t.set_standard_error(term.standard_error);
    t.set_dissipative(term.kind == TermKind::kDissipation);
    t.set_fixed(term.fixed);
  }
  for (const InnerConstant& constant : model.constants) {
    v1::InnerConstant& c = *out.add_constants();
    c.set_value(constant.value);
    c.set_standard_error(constant.standard_error);
  }
  const Equations equations = DeriveEquations(model);
  const std::vector<std::string> texts = PrintEquations(equations, names, kText);
  const std::vector<std::string> latex = PrintEquations(equations, names, kLatex);
  for (size_t i = 0; i < texts.size(); ++i) *out.add_equations() = Formula(texts[i], latex[i]);
  for (const Conserved& conserved : ConservedQuantities(model)) {
    v1::ConservedQuantity& quantity = *out.add_conserved();
    quantity.set_name(conserved.name);
    quantity.set_expression(Print(conserved.value, names));
    *quantity.mutable_formula() = Formula(conserved.value, names);
  }
  return out;
}

v1::Progress ToApi(const Progress& progress) {
  v1::Progress out;
  out.set_stage(Shifted(progress.stage, v1::STAGE_SMOOTHING));
  out.set_fraction(progress.fraction);
  if (progress.best) *out.mutable_best() = ToApi(*progress.best, false);
  // Events are stored, so a long front is shown only to a little past the best model.
  const int largest = progress.best ? CountParameters(progress.best->terms) + 3 : 0;
  for (const Candidate& candidate : progress.front) {
    if (candidate.size <= largest) *out.add_front() = Member(candidate, false);
  }
  return out;
}

v1::Reading ToApi(const Recording& recording) {
  v1::Reading out;
  for (const FileReport& file : recording.report.files) {
    v1::FileReading& f = *out.add_files();
    f.set_name(file.name);
    f.set_format(file.format);
    f.set_row_count(static_cast<int64_t>(file.rows));
    for (const ColumnReport& column : file.columns) {
      v1::ColumnReading& c = *f.add_columns();
      c.set_number(column.number);
      c.set_header(column.header);
      c.set_role(Shifted(column.role, v1::ROLE_LEFT_OUT));
      c.set_coordinate(column.coordinate);
      c.set_detail(column.detail);
    }
  }
  AddCoordinates(recording.coordinates, *out.mutable_coordinates());
  out.set_run_count(static_cast<int>(recording.trajectories.size()));
  for (const Trajectory& run : recording.trajectories)
    out.set_row_count(out.row_count() + std::ssize(run.times));
  out.set_step_seconds(TypicalStep(recording.trajectories[0].times));
  out.mutable_notes()->Assign(recording.report.notes.begin(), recording.report.notes.end());
  return out;
}

v1::Result ToApi(const Result& result, const v1::Reading& reading) {
  v1::Result out;
  out.set_verdict(Shifted(result.judgement.verdict, v1::VERDICT_LAW_FOUND));
  out.set_reason(result.judgement.reason);
  if (result.model) *out.mutable_model() = ToApi(*result.model, true);
  for (const Candidate& candidate : result.front) {
    v1::FrontMember& member = *out.add_front() = Member(candidate, true);
    member.set_chosen(result.model && candidate.size == CountParameters(result.model->terms));
  }
  if (!result.validation.errors.empty()) *out.mutable_validation() = ValidationToApi(result);
  for (int i = 0; i < std::ssize(result.ranges); ++i) {
    v1::StateRange& range = *out.add_ranges();
    range.set_coordinate(reading.coordinates(i).name());
    range.set_min_position(result.ranges[i].lowest);
    range.set_max_position(result.ranges[i].highest);
    range.set_min_velocity(result.ranges[i].slowest);
    range.set_max_velocity(result.ranges[i].fastest);
  }
  out.mutable_notes()->Assign(result.notes.begin(), result.notes.end());
  AddOscillations(result.oscillations, reading, out);
  *out.mutable_reading() = reading;
  for (const Trace& trace : result.forecast.traces) *out.add_traces() = TraceToApi(trace, reading);
  out.set_search(Shifted(result.search, v1::SEARCH_AUTO));
  out.set_stop_reason(Shifted(result.stop_reason, v1::STOP_REASON_FINISHED));
  return out;
}

void AddPreview(const Recording& recording, v1::InspectDatasetResponse& response) {
  constexpr int kMostRuns = 6;
  constexpr size_t kMostPoints = 2000;
  for (const Trajectory& run : recording.trajectories) {
    if (response.traces_size() == kMostRuns) break;
    const auto thinned = [&](const Series& values, google::protobuf::RepeatedField<double>* field) {
      for (size_t row = 0; row < values.size(); row += values.size() / kMostPoints + 1)
        field->Add(values[row]);
    };
    v1::Trace& trace = *response.add_traces();
    trace.set_name(run.name);
    thinned(run.times, trace.mutable_times());
    for (size_t i = 0; i < run.positions.size(); ++i) {
      v1::Curve& curve = *trace.add_curves();
      curve.set_coordinate(recording.coordinates[i].name);
      thinned(run.positions[i], curve.mutable_positions());
    }
  }
}

}  // namespace leastaction::server
