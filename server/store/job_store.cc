#include "server/store/job_store.h"

#include <fmt/format.h>

#include "server/store/records.h"

namespace leastaction::server {
namespace {

constexpr int64_t kLengthyYieldsMs = 60'000;
constexpr int64_t kQueued = v1::STATE_QUEUED;

constexpr const char* kColumns =
    "request, brief, state, jobs.created, started, ended, last_sequence, cancel";
constexpr size_t kColumnCount = 8;

v1::Job AsJob(const Row& row) {
  v1::Job job;
  MergeStored(row[0], job);
  MergeStored(row[1], job);
  job.set_state(static_cast<v1::State>(row[2].number));
  *job.mutable_create_time() = StoredTime(row[3]);
  if (row[4].number != 0) *job.mutable_start_time() = StoredTime(row[4]);
  if (row[5].number != 0) *job.mutable_end_time() = StoredTime(row[5]);
  job.set_last_sequence(row[6].number);
  job.set_cancel_requested(row[7].number != 0);
  return job;
}

}  // namespace

v1::JobEvent StateEvent(v1::State state, const std::string& message) {
  v1::JobEvent event;
  event.set_state(state);
  event.set_message(message);
  return event;
}

void AppendEvent(Connection& connection, const std::string& id, const v1::JobEvent& event,
                 const v1::Job& brief) {
  const Rows rows = connection.Run(
      "UPDATE jobs SET state = $2, brief = $3, last_sequence = last_sequence + 1, "
      "ended = CASE WHEN $4 = 1 THEN {now} END WHERE id = $1 RETURNING last_sequence",
      {id, int64_t{event.state()}, Blob{brief.SerializeAsString()},
       int64_t{IsFinal(event.state())}});
  connection.Run("INSERT INTO events VALUES ($1, $2, {now}, $3)",
                 {id, rows.at(0)[0].number, Blob{event.SerializeAsString()}});
  connection.Announce(id);
}

v1::Job JobStore::Create(const v1::Job& job, const std::string& request_id, bool lengthy,
                         int64_t max_queue) {
  v1::Job stored = job;
  stored.set_id(NewId());
  Rows rows;
  database_.Add([&](Connection& connection) {
    connection.Serialise();
    rows = connection.Run(fmt::format("SELECT {} FROM jobs WHERE request_id = $1", kColumns),
                          {request_id});
    if (!rows.empty()) return;
    if (connection.Run("SELECT id FROM datasets WHERE id = $1 {for_update}", {job.dataset_id()})
            .empty())
      ThrowNotFound("dataset", job.dataset_id());
    if (connection.Run("SELECT COUNT(*) FROM jobs WHERE state = $1", {kQueued})[0][0].number >=
        max_queue) {
      throw ServiceError(
          Code::kResourceExhausted,
          fmt::format("the queue is full, with {} jobs (--max-queue); try again later", max_queue));
    }
    connection.Run(
        "INSERT INTO jobs (id, request_id, dataset_id, state, lengthy, turn, created, request) "
        "VALUES ($1, $2, $3, $4, $5, {now} + $6, {now}, $7)",
        {stored.id(), TextOrNull(request_id), job.dataset_id(), kQueued, int64_t{lengthy},
         lengthy ? kLengthyYieldsMs : 0, Blob{stored.SerializeAsString()}});
    AppendEvent(connection, stored.id(), StateEvent(v1::STATE_QUEUED));
    rows =
        connection.Run(fmt::format("SELECT {} FROM jobs WHERE id = $1", kColumns), {stored.id()});
  });
  changed_(stored.id());
  return AsJob(rows[0]);
}

std::optional<v1::Job> JobStore::FindByRequest(const std::string& request_id) {
  if (request_id.empty()) return std::nullopt;
  const Rows rows = database_.Query("SELECT id FROM jobs WHERE request_id = $1", {request_id});
  return rows.empty() ? std::nullopt : std::optional(Get(rows[0][0].bytes));
}

v1::Job JobStore::Get(const std::string& id) {
  CheckId("job", id);
  // One statement, so that the state and the result are of one moment.
  const Rows rows = database_.Query(
      fmt::format(
          "SELECT {}, results.body, events.body FROM jobs LEFT JOIN results ON results.job_id = id "
          "LEFT JOIN events ON events.job_id = id AND sequence = last_sequence WHERE id = $1",
          kColumns),
      {id});
  if (rows.empty()) ThrowNotFound("job", id);
  v1::Job job = AsJob(rows[0]);
  job.clear_result();
  if (!rows[0][kColumnCount].bytes.empty())
    MergeStored(rows[0][kColumnCount], *job.mutable_result());
  v1::JobEvent latest;
  MergeStored(rows[0][kColumnCount + 1], latest);
  if (latest.has_progress()) job.mutable_progress()->Swap(latest.mutable_progress());
  return job;
}

v1::ListJobsResponse JobStore::List(const v1::ListJobsRequest& request) {
  const Page page(request.page_size(), request.page_token());
  Rows rows = database_.Query(fmt::format("SELECT {}, position FROM jobs WHERE position < $1 AND "
                                          "($3 = 0 OR state = $3) ORDER BY position DESC LIMIT $2",
                                          kColumns),
                              {page.before, page.size + 1, int64_t{request.state()}});
  v1::ListJobsResponse response;
  response.set_next_page_token(page.Cut(rows));
  for (const Row& row : rows) *response.add_jobs() = AsJob(row);
  return response;
}

void JobStore::Cancel(const std::string& id) {
  CheckId("job", id);
  database_.Transact([&](Connection& connection) {
    const Rows rows = connection.Run(
        "UPDATE jobs SET cancel = 1 WHERE id = $1 AND ended IS NULL RETURNING state", {id});
    if (!rows.empty() && rows[0][0].number == kQueued)
      AppendEvent(connection, id, StateEvent(v1::STATE_CANCELLED));
  });
  changed_(id);
}

void JobStore::Delete(const std::string& id) {
  CheckId("job", id);
  database_.Transact([&](Connection& connection) {
    const Rows rows = connection.Run("DELETE FROM jobs WHERE id = $1 RETURNING ended", {id});
    if (rows.empty()) ThrowNotFound("job", id);
    if (rows[0][0].number == 0)
      throw ServiceError(Code::kFailedPrecondition,
                         "job " + id + " has not ended; cancel it first");
  });
  changed_(id);
}

void JobStore::Expire(int64_t retention_ms) {
  database_.Transact([&](Connection& connection) {
    connection.Run(
        "DELETE FROM jobs WHERE id IN (SELECT id FROM jobs WHERE ended < {now} - $1 LIMIT 1000 "
        "{skip_locked})",
        {retention_ms});
  });
}

std::vector<v1::JobEvent> JobStore::EventsAfter(const std::string& id, int64_t sequence,
                                                int64_t most) {
  std::vector<v1::JobEvent> events;
  for (const Row& row : database_.Query("SELECT body, sequence, created FROM events WHERE job_id = "
                                        "$1 AND sequence > $2 ORDER BY sequence LIMIT $3",
                                        {id, sequence, most})) {
    v1::JobEvent& event = events.emplace_back();
    MergeStored(row[0], event);
    event.set_job_id(id);
    event.set_sequence(row[1].number);
    *event.mutable_time() = StoredTime(row[2]);
    if (IsFinal(event.state())) *event.mutable_job() = Get(id);
  }
  return events;
}

std::map<std::string, JobStore::Head> JobStore::Heads(const std::vector<std::string>& ids) {
  std::map<std::string, Head> heads;
  // Two sizes of statement serve all counts, which keeps the cache of statements small.
  const size_t batch = ids.size() == 1 ? 1 : 64;
  std::string places = "$1";
  for (size_t i = 2; i <= batch; ++i) places += fmt::format(", ${}", i);
  for (size_t first = 0; first < ids.size(); first += batch) {
    std::vector<Parameter> parameters;
    for (size_t i = first; i < first + batch; ++i)
      parameters.emplace_back(ids[std::min(i, ids.size() - 1)]);
    for (const Row& row :
         database_.Query("SELECT id, last_sequence, ended FROM jobs WHERE id IN (" + places + ")",
                         parameters)) {
      heads[row[0].bytes] = {row[1].number, row[2].number != 0};
    }
  }
  return heads;
}

}  // namespace leastaction::server
