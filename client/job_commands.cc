#include <fmt/format.h>

#include "client/commands.h"
#include "client/failure.h"
#include "client/interrupt.h"
#include "client/plot.h"
#include "client/progress.h"
#include "client/render.h"
#include "client/render_reading.h"
#include "client/text.h"
#include "client/with_dataset.h"

namespace leastaction::client {
namespace {

int Print(const Arguments& arguments, const google::protobuf::Message& message,
          const std::string& text) {
  WriteOutput("", arguments.json ? Json(message) : text);
  return 0;
}

void WriteSideFiles(const Arguments& arguments, Connection& connection, const v1::Job& job) {
  if (!arguments.save_path.empty()) {
    v1::ModelSource source;
    source.set_job_id(job.id());
    WriteOutput(arguments.save_path, ExportText(connection, source, v1::FORMAT_MODEL));
  }
  if (!arguments.plot_path.empty()) WriteOutput(arguments.plot_path, PlotResult(job.result()));
}

v1::Job Follow(const Arguments& arguments, Connection& connection, const std::string& id) {
  std::optional<ProgressDisplay> display;
  if (!arguments.quiet) display.emplace();
  return connection.Watch(id, arguments.after, [&](const v1::JobEvent& event) {
    if (display) display->Show(event);
  });
}

int ExitCodeOf(const v1::Job& job) {
  if (job.has_error()) throw Failure(ExitCodeFor(job.error().code()), job.error().message());
  if (job.state() == v1::STATE_CANCELLED) throw Failure(kExitFailure, "the job was cancelled");
  return 0;
}

// Gathers pages until `limit` items are there.
template <typename Request, typename Count>
auto Gather(Connection& connection, Request request, int limit, Count count) {
  decltype(connection.Call(request)) all;
  do {
    request.set_page_size(limit - count(all));
    const auto page = connection.Call(request);
    all.MergeFrom(page);
    all.set_next_page_token(page.next_page_token());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty() && count(all) < limit);
  return all;
}

}  // namespace

int Fit(const Arguments& arguments, Connection& connection) {
  v1::Job job = WithDataset(arguments, connection, true, [&](const std::string& dataset) {
    v1::CreateJobRequest request;
    request.set_dataset_id(dataset);
    request.set_request_id(arguments.request_id);
    *request.mutable_read_options() = arguments.read_options;
    *request.mutable_fit_options() = arguments.fit_options;
    return connection.Call(request);
  });
  if (arguments.detach) return Print(arguments, job, job.id() + "\n");
  {
    const OnInterrupt cancel([&connection, id = job.id()] {
      try {
        connection.Call(WithId<v1::CancelJobRequest>(id));
      } catch (const Failure& failure) {
        fmt::print(stderr, "\nleastaction: cannot cancel: {}; Ctrl-C again leaves\n",
                   Printable(failure.what()));
      }
    });
    job = Follow(arguments, connection, job.id());
  }
  std::string text = job.has_result() ? RenderResult(job.result(), arguments.details) : "";
  if (job.has_result() && !arguments.server.address.empty())
    text += fmt::format("{:<10}{}\n", "Job", job.id());
  Print(arguments, job, text);
  if (job.has_result()) WriteSideFiles(arguments, connection, job);
  return ExitCodeOf(job);
}

int Upload(const Arguments& arguments, Connection& connection) {
  const v1::Dataset dataset = connection.Upload(arguments.files, arguments.request_id);
  return Print(arguments, dataset, dataset.id() + "\n");
}

int Inspect(const Arguments& arguments, Connection& connection) {
  const v1::Reading reading =
      WithDataset(arguments, connection, false, [&](const std::string& dataset) {
        auto request = WithId<v1::InspectDatasetRequest>(dataset);
        *request.mutable_read_options() = arguments.read_options;
        return connection.Call(request).reading();
      });
  return Print(arguments, reading, RenderReading(reading));
}

int ListJobs(const Arguments& arguments, Connection& connection) {
  v1::ListJobsRequest request;
  request.set_state(arguments.state);
  const auto list =
      Gather(connection, request, arguments.limit, [](const auto& all) { return all.jobs_size(); });
  return Print(arguments, list, RenderJobs(list));
}

int ListDatasets(const Arguments& arguments, Connection& connection) {
  const auto list = Gather(connection, v1::ListDatasetsRequest(), arguments.limit,
                           [](const auto& all) { return all.datasets_size(); });
  return Print(arguments, list, RenderDatasets(list));
}

int Get(const Arguments& arguments, Connection& connection) {
  const v1::Job job = connection.Call(WithId<v1::GetJobRequest>(arguments.id));
  Print(arguments, job, RenderJob(job, arguments.details));
  WriteSideFiles(arguments, connection, job);
  return 0;
}

int Watch(const Arguments& arguments, Connection& connection) {
  if (arguments.json) {
    return ExitCodeOf(
        connection.Watch(arguments.id, arguments.after,
                         [](const v1::JobEvent& event) { WriteOutput("", Json(event, false)); }));
  }
  const v1::Job job = Follow(arguments, connection, arguments.id);
  WriteOutput("", RenderJob(job, false));
  return ExitCodeOf(job);
}

int Cancel(const Arguments& arguments, Connection& connection) {
  const v1::Job job = connection.Call(WithId<v1::CancelJobRequest>(arguments.id));
  const std::string state =
      job.state() == v1::STATE_RUNNING ? "stopping" : EnumWords(v1::State_Name(job.state()));
  return Print(arguments, job, job.id() + " " + state + "\n");
}

int Delete(const Arguments& arguments, Connection& connection) {
  return Print(arguments,
               arguments.id_is_dataset
                   ? connection.Call(WithId<v1::DeleteDatasetRequest>(arguments.id))
                   : connection.Call(WithId<v1::DeleteJobRequest>(arguments.id)),
               "");
}

}  // namespace leastaction::client
