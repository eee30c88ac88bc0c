#include "client/arguments.h"

#include <CLI/CLI.hpp>

#include "client/failure.h"
#include "client/text.h"

namespace leastaction::client {
namespace {

using Strings = std::vector<std::string>;
using Repeated = google::protobuf::RepeatedPtrField<std::string>;

CLI::Validator Positive() {
  return {[](const std::string& text) {
            return ParseNumber(text).value_or(0) > 0 ? ""
                                                     : "'" + text + "' is not a positive number";
          },
          ""};
}

// Paths may be any bytes, but all else travels as protobuf strings.
CLI::Validator Utf8Unless(bool is_path) {
  return {[is_path](const std::string& text) {
            return is_path || IsUtf8(text) ? "" : "'" + Printable(text) + "' is not UTF-8";
          },
          ""};
}

CLI::Option* AddText(CLI::App& app, const char* flag, std::string* field, const char* help,
                     const char* type) {
  return app.add_option(flag, *field, help)
      ->type_name(type)
      ->check(Utf8Unless(std::string_view(type).starts_with("FILE")));
}

// A flag that may be repeated, and takes one value each time.
CLI::Option* AddEach(CLI::App& app, const char* flag, const char* type, const char* help,
                     std::function<void(const std::string&)> take) {
  return app
      .add_option_function<Strings>(
          flag,
          [take = std::move(take)](const Strings& values) { std::ranges::for_each(values, take); },
          help)
      ->allow_extra_args(false)
      ->type_name(type)
      ->check(Utf8Unless(false));
}

CLI::Option* AddList(CLI::App& app, const char* flag, Repeated* field, const char* help,
                     const char* type = "COL,…") {
  return AddEach(app, flag, type, help,
                 [field](const std::string& value) { *field->Add() = value; })
      ->delimiter(',');
}

std::pair<std::string, std::string> Assignment(const std::string& text, const char* flag,
                                               const char* form) {
  const size_t mark = text.rfind('=');
  if (mark == std::string::npos) throw CLI::ValidationError(flag, "'" + text + "' must be " + form);
  return {text.substr(0, mark), text.substr(mark + 1)};
}

void AddSensor(const std::string& text, v1::ReadOptions& read) {
  const auto [column, kind] = Assignment(text, "--sensor", "COL=KIND");
  v1::Measure measure{};
  if (!v1::Measure_Parse("MEASURE_" + Upper(kind), &measure))
    throw CLI::ValidationError("--sensor", "'" + kind + "' must be position, rate or acceleration");
  v1::SensorColumn& sensor = *read.add_sensors();
  sensor.set_column(column);
  sensor.set_measure(measure);
}

void SetWindow(const std::string& text, v1::ReadOptions& read) {
  const size_t mark = text.find(':');
  const std::string from = text.substr(0, mark), to = text.substr(mark + 1);
  if (mark == std::string::npos || (!from.empty() && !ParseNumber(from)) ||
      (!to.empty() && !ParseNumber(to)))
    throw CLI::ValidationError("--window",
                               "'" + text + "' must be FROM:TO in seconds; either may be left out");
  v1::Window& window = *read.mutable_window();
  if (!from.empty()) window.set_from_seconds(*ParseNumber(from));
  if (!to.empty()) window.set_to_seconds(*ParseNumber(to));
}

void AddServerFlags(CLI::App& app, Arguments& a) {
  const auto add = [&](const char* flag, std::string& field, const char* help, const char* type) {
    return AddText(app, flag, &field, help, type)->group("Server");
  };
  add("--server", a.server.address,
      "HOST:PORT or unix:PATH (LEASTACTION_SERVER); without it, a private server", "ADDRESS");
  add("--token", a.server.token, "Bearer token (LEASTACTION_TOKEN)", "TOKEN");
  add("--token-file", a.server.token_file, "File whose first token is used", "FILE");
  app.add_flag("--tls", a.server.tls, "Use TLS, with the system's authorities")->group("Server");
  add("--tls-ca", a.server.tls_ca, "Use TLS, with this authority (LEASTACTION_TLS_CA)", "FILE");
  add("--tls-cert", a.server.tls_certificate, "Client certificate", "FILE");
  add("--tls-key", a.server.tls_key, "Its key", "FILE");
}

void AddReadFlags(CLI::App& verb, Arguments& a) {
  verb.add_option("FILE", a.files, "Recordings of one system; - is standard input");
  AddText(verb, "--dataset", &a.dataset, "An uploaded dataset, in place of files", "ID");
  CLI::App& app = *verb.add_option_group("Reading", "A COL is a name, or a number from 1");
  v1::ReadOptions& read = a.read_options;
  auto* time = AddText(app, "--time", read.mutable_time(), "The time column", "COL");
  app.add_option_function<double>(
         "--dt", [&read](double dt) { read.set_dt(dt); }, "The step between rows")
      ->type_name("SECONDS")
      ->check(Positive())
      ->excludes(time);
  AddText(app, "--trial", read.mutable_trial(), "The column that tells runs apart", "COL");
  AddList(app, "--coordinates", read.mutable_coordinates(),
          "The coordinates; other columns are left out");
  AddList(app, "--velocities", read.mutable_velocities(),
          "Their measured velocities, in the same order");
  AddList(app, "--angles", read.mutable_angles(), "Coordinates that are angles");
  AddEach(app, "--force", "COORDINATE=COL", "A measured force, which gives physical units",
          [&read](const std::string& text) {
            v1::ForceColumn& force = *read.add_forces();
            std::tie(*force.mutable_coordinate(), *force.mutable_column()) =
                Assignment(text, "--force", "COORDINATE=COL");
          });
  AddList(app, "--input", read.mutable_inputs(), "Measured inputs, each with a gain to be fitted");
  AddList(app, "--ignore", read.mutable_ignore(), "Columns to leave out");
  AddEach(app, "--sensor", "COL=KIND", "What a column measures: position, rate or acceleration",
          [&read](const std::string& text) { AddSensor(text, read); });
  AddEach(app, "--window", "FROM:TO", "The stretch to use, in seconds from each run's first row",
          [&read](const std::string& text) { SetWindow(text, read); });
  AddText(app, "--time-unit", read.mutable_time_unit(),
          "That of the time column: ns, us, ms, s, min, h or day", "UNIT");
  AddText(app, "--sheet", read.mutable_sheet(), "The sheet, variable or member to read", "NAME");
  AddText(app, "--separator", read.mutable_separator(), "One of , ; | tab space", "MARK");
  AddText(app, "--decimal", read.mutable_decimal(), ". or ,", "MARK");
}

void AddFitFlags(CLI::App& verb, v1::FitOptions& fit) {
  CLI::App& app = *verb.add_option_group("Fitting");
  app.add_option_function<std::string>(
         "--search",
         [&fit](const std::string& name) {
           v1::Search search{};
           v1::Search_Parse("SEARCH_" + Upper(name), &search);
           fit.set_search(search);
         },
         "How to propose models")
      ->check(CLI::IsMember({"auto", "polynomial", "sparse", "genetic"}))
      ->type_name("");
  app.add_flag_callback(
      "--as-published", [&fit] { fit.set_as_published(true); }, "Run the paper's own procedure");
  app.add_option_function<uint64_t>(
         "--seed", [&fit](uint64_t seed) { fit.set_seed(seed); }, "For the random searches")
      ->type_name("N");
  app.add_option_function<double>(
         "--time-limit", [&fit](double s) { fit.set_time_limit_seconds(s); },
         "Then end with the best model so far")
      ->type_name("SECONDS")
      ->check(Positive());
  app.add_option_function<int>(
         "--threads", [&fit](int n) { fit.set_threads(n); }, "At most this many")
      ->type_name("N")
      ->check(Positive());
  AddList(app, "--operators", fit.mutable_operators(),
          "Only these of div, sqrt, exp, log, sin, cos; or none", "NAME,…");
  AddList(app, "--term", fit.mutable_extra_terms(), "A term to try; R:TERM for friction", "TERM");
  AddList(app, "--require", fit.mutable_required_terms(), "A term that the model must have",
          "TERM");
  AddEach(app, "--fix", "TERM=NUMBER", "A term with a known coefficient",
          [&fit](const std::string& text) {
            const auto [term, number] = Assignment(text, "--fix", "TERM=NUMBER");
            const std::optional<double> coefficient = ParseNumber(number);
            if (!coefficient)
              throw CLI::ValidationError("--fix", "'" + number + "' is not a number");
            v1::FixedTerm& fixed = *fit.add_fixed_terms();
            fixed.set_term(term);
            fixed.set_coefficient(*coefficient);
          });
  app.add_flag_callback(
      "--no-friction", [&fit] { fit.set_no_friction(true); }, "Rule friction out");
}

void AddResultFlags(CLI::App& app, Arguments& a) {
  app.add_flag("--details", a.details,
               "Also print the equations of motion, conserved quantities, front and all columns");
  AddText(app, "--plot", &a.plot_path, "Draw the data against the forecast", "FILE.svg");
  AddText(app, "--save", &a.save_path, "Write the model file, for predict, score and export",
          "FILE.json");
}

void AddModelFlags(CLI::App& app, Arguments& a) {
  app.add_option("MODEL", a.id, "A job's id, or a saved model file")->required();
  app.add_option("--size", a.front_size, "The member of the job's front with this size")
      ->type_name("N")
      ->check(Positive());
  AddText(app, "-o,--output", &a.output_path, "Instead of standard output", "FILE");
}

void AddVerbs(CLI::App& app, Arguments& a) {
  const auto verb = [&](const char* name, const char* help) -> CLI::App& {
    CLI::App& sub = *app.add_subcommand(name, help);
    sub.add_flag("--json", a.json, "Print JSON");
    AddServerFlags(sub, a);
    return sub;
  };
  const auto verb_with_id = [&](const char* name, const char* help) -> CLI::App& {
    CLI::App& sub = verb(name, help);
    sub.add_option("ID", a.id)->required()->check(Utf8Unless(false));
    return sub;
  };
  CLI::App& fit = verb("fit", "Find the law of a recording");
  AddReadFlags(fit, a);
  AddFitFlags(fit, a.fit_options);
  AddResultFlags(fit, a);
  fit.add_flag("--detach", a.detach, "Print the job's id and leave it running")
      ->excludes("--plot")
      ->excludes("--save");
  CLI::App& upload = verb("upload", "Store files as a dataset, and print its id");
  upload.add_option("FILE", a.files)->required();
  for (CLI::App* sub : {&fit, &upload})
    AddText(*sub, "--request-id", &a.request_id, "Makes a repeat of this command harmless", "TEXT");
  AddReadFlags(verb("inspect", "Say how files are read"), a);

  CLI::App& jobs = verb("jobs", "List jobs, newest first");
  jobs.add_option_function<std::string>(
          "--state",
          [&a](const std::string& name) { v1::State_Parse("STATE_" + Upper(name), &a.state); },
          "Only these")
      ->check(CLI::IsMember({"queued", "running", "succeeded", "failed", "cancelled"}))
      ->type_name("");
  for (CLI::App* sub : {&jobs, &verb("datasets", "List datasets, newest first")})
    sub->add_option("--limit", a.limit, "At most this many")
        ->check(Positive())
        ->capture_default_str();
  AddResultFlags(verb_with_id("get", "Print a job"), a);
  CLI::App& watch = verb_with_id("watch", "Follow a job to its end; with --json, an event a line");
  watch.add_option("--after", a.after, "The last sequence number already seen")->type_name("N");
  for (CLI::App* sub : {&fit, &watch}) sub->add_flag("-q,--quiet", a.quiet, "Show no progress");
  verb_with_id("cancel", "Stop a job, which keeps its best model so far");
  verb_with_id("delete", "Delete a job that has ended, or a dataset")
      .add_flag("--dataset", a.id_is_dataset, "The id is a dataset's");

  CLI::App& predict = verb("predict", "Forecast from a start state, as CSV");
  AddModelFlags(predict, a);
  predict
      .add_option("--start", a.start,
                  "x=1,x_dot=0 with the rest at zero; or the positions, then the velocities")
      ->required()
      ->delimiter(',')
      ->allow_extra_args(false)
      ->type_name("STATE");
  predict.add_option("--duration", a.duration, "How far")
      ->type_name("SECONDS")
      ->check(Positive())
      ->capture_default_str();
  predict.add_option("--step", a.step, "Between rows; by default a thousandth of the duration")
      ->type_name("SECONDS")
      ->check(Positive());
  AddText(predict, "--forces", &a.forces_path,
          "CSV with a header: the time in seconds, then each input, or u_NAME for each force",
          "FILE");
  CLI::App& score = verb("score", "Say whether a saved law holds on another recording");
  AddModelFlags(score, a);
  AddReadFlags(score, a);
  CLI::App& to_text = verb("export", "Write a model for another program");
  AddModelFlags(to_text, a);
  to_text.add_option("--format", a.format)
      ->check(CLI::IsMember({"sympy", "latex", "model", "python", "c"}))
      ->type_name("")
      ->capture_default_str();
}

}  // namespace

std::optional<int> ParseArguments(int argc, char** argv, Arguments& arguments) {
  CLI::App app("Finds the law behind a recorded motion.", "leastaction");
  app.set_version_flag("--version", LEASTACTION_VERSION);
  app.require_subcommand(0, 1);
  app.footer("Start with: leastaction fit FILE");
  AddVerbs(app, arguments);
  // Read first, so that flags win: CLI11 would apply them again for each verb that was not given.
  ServerOptions& server = arguments.server;
  for (const auto& [name, field] : {std::pair("LEASTACTION_SERVER", &server.address),
                                    {"LEASTACTION_TOKEN", &server.token},
                                    {"LEASTACTION_TLS_CA", &server.tls_ca}}) {
    if (const char* value = std::getenv(name)) *field = value;
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kExitBadInput;
  }
  if (app.get_subcommands().empty()) {
    std::cerr << app.help();
    return kExitBadInput;
  }
  arguments.verb = app.get_subcommands()[0]->get_name();
  return std::nullopt;
}

}  // namespace leastaction::client
