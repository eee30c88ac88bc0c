#include "server/convert/to_api.h"

#include <algorithm>
#include <array>

#include "server/convert/typesetter.h"

namespace leastaction::server {
namespace {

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

v1::TorqueFit TorquesToApi(const TorqueFit& torques, const Model& model) {
  v1::TorqueFit out;
  out.set_relative_error(torques.relative_error);
  Assign(torques.times, out.mutable_times());
  for (size_t i = 0; i < torques.joints.size(); ++i) {
    v1::JointTorque& joint = *out.add_joints();
    joint.set_coordinate(model.coordinates[i].name);
    joint.set_error(torques.joints[i].error);
    joint.set_relative_error(torques.joints[i].relative_error);
    Assign(torques.joints[i].measured, joint.mutable_measured());
    Assign(torques.joints[i].model, joint.mutable_model());
  }
  return out;
}

v1::Validation ValidationToApi(const Validation& validation, const LongForecast& forecast = {}) {
  v1::Validation out;
  out.set_forecast_seconds(validation.seconds);
  Assign(validation.errors, out.mutable_errors());
  out.set_relative_error(validation.relative_error);
  out.set_against_extrapolation(validation.against_extrapolation);
  out.set_horizon_seconds(forecast.horizon);
  out.set_horizon_is_lower_bound(forecast.horizon_is_lower_bound);
  return out;
}

template <typename Message>
void AddOverviews(const Reading& reading, Message& out) {
  for (const Overview& overview : reading.report.overviews) {
    v1::Overview& whole = *out.add_overviews();
    whole.set_name(overview.name);
    Assign(overview.times, whole.mutable_times());
    for (size_t i = 0; i < overview.lows.size(); ++i) {
      v1::Band& band = *whole.add_bands();
      band.set_coordinate(reading.coordinates[i].name);
      Assign(overview.lows[i], band.mutable_lows());
      Assign(overview.highs[i], band.mutable_highs());
    }
  }
}

v1::Decay DecayToApi(const Decay& decay, const v1::Reading& reading) {
  v1::Decay out;
  out.set_name(decay.name);
  out.set_coordinate(reading.coordinates(decay.coordinate).name());
  Assign(decay.times, out.mutable_times());
  Assign(decay.measured, out.mutable_measured());
  Assign(decay.model, out.mutable_model());
  return out;
}

template <typename Message>
void AddOscillations(const SmallOscillations& oscillations, const v1::Reading& reading,
                     Message& out) {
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
static_assert(Shifted(Role::kInput, v1::ROLE_LEFT_OUT) == v1::ROLE_INPUT);
static_assert(Shifted(Standing::kBroken, v1::STANDING_HOLDS) == v1::STANDING_BROKEN);
static_assert(Shifted(Verdict::kNoLaw, v1::VERDICT_LAW_FOUND) == v1::VERDICT_NO_LAW);
static_assert(Shifted(Search::kGenetic, v1::SEARCH_AUTO) == v1::SEARCH_GENETIC);
static_assert(Shifted(StopReason::kCancelled, v1::STOP_REASON_FINISHED) ==
              v1::STOP_REASON_CANCELLED);

}  // namespace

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

v1::Reading ToApi(const Reading& reading) {
  v1::Reading out;
  for (const FileReport& file : reading.report.files) {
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
      c.set_channel(column.channel);
    }
  }
  const Typesetter typesetter(reading.coordinates);
  for (size_t i = 0; i < reading.coordinates.size(); ++i)
    *out.add_coordinates() = typesetter.ToApi(reading.coordinates[i], i);
  out.set_run_count(static_cast<int>(reading.runs));
  out.set_row_count(static_cast<int64_t>(reading.rows));
  out.set_step_seconds(reading.step);
  out.mutable_notes()->Assign(reading.report.notes.begin(), reading.report.notes.end());
  for (const Cut& cut : reading.report.cuts) {
    v1::Cut& c = *out.add_cuts();
    c.set_run(cut.run);
    c.set_from_seconds(cut.from);
    c.set_to_seconds(cut.to);
    c.set_reason(cut.reason);
  }
  return out;
}

v1::Result ToApi(const Result& result) {
  v1::Result out;
  const v1::Reading& reading = *out.mutable_reading() = ToApi(result.reading);
  out.set_verdict(Shifted(result.judgement.verdict, v1::VERDICT_LAW_FOUND));
  out.set_reason(result.judgement.reason);
  if (result.model) *out.mutable_model() = ToApi(*result.model, true);
  for (const Candidate& candidate : result.front) {
    v1::FrontMember& member = *out.add_front() = Member(candidate, true);
    member.set_chosen(result.model && candidate.size == CountParameters(result.model->terms));
  }
  if (!result.validation.errors.empty())
    *out.mutable_validation() = ValidationToApi(result.validation, result.forecast);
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
  for (const RunLaw& law : result.runs) {
    v1::RunResult& run = *out.add_runs();
    run.set_name(law.name);
    *run.mutable_model() = ToApi(law.model, true);
    AddOscillations(law.oscillations, reading, run);
  }
  AddOverviews(result.reading, out);
  for (const Decay& decay : result.forecast.decays) *out.add_decays() = DecayToApi(decay, reading);
  for (const Trace& trace : result.forecast.traces) *out.add_traces() = TraceToApi(trace, reading);
  if (!result.torques.joints.empty())
    *out.mutable_torques() = TorquesToApi(result.torques, *result.model);
  out.set_search(Shifted(result.search, v1::SEARCH_AUTO));
  out.set_stop_reason(Shifted(result.stop_reason, v1::STOP_REASON_FINISHED));
  return out;
}

v1::ScoreModelResponse ToApi(const Score& score, const Model& model) {
  v1::ScoreModelResponse out;
  out.set_standing(Shifted(score.standing, v1::STANDING_HOLDS));
  out.set_reason(score.reason);
  if (!score.validation.errors.empty())
    *out.mutable_validation() = ValidationToApi(score.validation);
  Assign(score.free_run_errors, out.mutable_free_run_errors());
  out.set_free_run_relative_error(score.free_run_relative_error);
  if (!score.torques.joints.empty()) *out.mutable_torques() = TorquesToApi(score.torques, model);
  const Typesetter typesetter(model.coordinates, model.inputs, model.definitions);
  for (const Shift& shift : score.shifts) {
    constexpr std::array kParts{"L", "R", "Q"};
    v1::Shift& s = *out.add_shifts();
    *s.mutable_term() = typesetter.Formula(shift.term.shape);
    s.set_part(shift.inner ? "constant" : kParts.at(static_cast<size_t>(shift.term.kind)));
    s.set_saved(shift.saved);
    s.set_measured(shift.measured);
    s.set_standard_error(shift.standard_error);
    s.set_deviations(shift.deviations());
    s.set_moved(shift.moved);
    s.set_name(shift.name);
  }
  *out.mutable_reading() = ToApi(score.reading);
  for (const Trace& trace : score.traces) *out.add_traces() = TraceToApi(trace, out.reading());
  return out;
}

v1::InspectDatasetResponse Preview(const Recording& recording) {
  v1::InspectDatasetResponse response;
  const Reading reading = Describe(recording);
  *response.mutable_reading() = ToApi(reading);
  AddOverviews(reading, response);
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
  return response;
}

}  // namespace leastaction::server
