#include "server/store/job_queue.h"

#include <fmt/format.h>

#include "server/store/job_store.h"
#include "server/store/records.h"

namespace leastaction::server {
namespace {

constexpr int64_t kQueued = v1::STATE_QUEUED;
constexpr int64_t kRunning = v1::STATE_RUNNING;

void AppendProgress(Connection& connection, const std::string& id,
                    std::span<const v1::Progress> steps) {
  for (const v1::Progress& progress : steps) {
    v1::JobEvent event = StateEvent(v1::STATE_RUNNING);
    *event.mutable_progress() = progress;
    v1::Job brief;
    brief.mutable_progress()->set_stage(progress.stage());
    brief.mutable_progress()->set_fraction(progress.fraction());
    AppendEvent(connection, id, event, brief);
  }
}

v1::Job Brief(const v1::Job& outcome) {
  v1::Job brief;
  if (outcome.has_error()) *brief.mutable_error() = outcome.error();
  if (!outcome.has_result()) return brief;
  v1::Result& result = *brief.mutable_result();
  result.set_verdict(outcome.result().verdict());
  result.set_reason(outcome.result().reason());
  if (outcome.result().has_model()) {
    v1::Model& model = *result.mutable_model() = outcome.result().model();
    model.clear_terms();
    model.clear_equations();
    model.clear_conserved();
  }
  return brief;
}

}  // namespace

std::optional<Claim> JobQueue::Take(Wants wants) {
  const std::string next =
      "SELECT id FROM jobs WHERE state = $1 AND lengthy <= $2 AND crashes <= $3 ORDER BY turn, "
      "position LIMIT 1";
  const std::vector<Parameter> filter{kQueued, int64_t{wants.lengthy},
                                      wants.suspect ? kMostCrashes : 0};
  // An idle poll then writes nothing.
  if (database_.Query(next, filter).empty() || !database_.HasRoom()) return std::nullopt;
  std::optional<Claim> claim;
  database_.Transact([&](Connection& connection) {
    claim.reset();
    const Rows found = connection.Execute(next + " {skip_locked}", filter);
    if (found.empty()) return;
    const std::string& id = found[0][0].bytes;
    const Row row = connection
                        .Run(
                            "UPDATE jobs SET epoch = epoch + 1, started = {now}, lease_end = {now} "
                            "+ $2 WHERE id = $1 "
                            "RETURNING request, epoch, lengthy, crashes, started, created",
                            {id, lease_ms_})
                        .at(0);
    claim = Claim{{},
                  row[1].number,
                  row[2].number != 0,
                  row[3].number != 0,
                  (row[4].number - row[5].number) / 1e3};
    MergeStored(row[0], claim->job);
    v1::Progress start;
    start.set_stage(v1::STAGE_READING);
    AppendProgress(connection, id, {&start, 1});
  });
  if (claim) changed_(claim->job.id());
  return claim;
}

JobQueue::Standing JobQueue::Check(const Claim& claim) {
  const Rows rows =
      database_.Query("SELECT cancel FROM jobs WHERE id = $1 AND epoch = $2 AND state = $3",
                      {claim.job.id(), claim.epoch, kRunning});
  if (rows.empty()) return Standing::kLost;
  return rows[0][0].number != 0 ? Standing::kCancelRequested : Standing::kHeld;
}

bool JobQueue::Fenced(const Claim& claim, const std::function<void(Connection&, bool)>& body) {
  bool held = false;
  database_.Transact([&](Connection& connection) {
    // This takes the row's lock, so the claim cannot pass on before the commit.
    const Rows rows = connection.Run(
        "UPDATE jobs SET lease_end = {now} + $4 WHERE id = $1 AND epoch = $2 AND state = $3 "
        "RETURNING cancel",
        {claim.job.id(), claim.epoch, kRunning, lease_ms_});
    held = !rows.empty();
    if (held) body(connection, rows[0][0].number != 0);
  });
  if (held) changed_(claim.job.id());
  return held;
}

bool JobQueue::Report(const Claim& claim, std::span<const v1::Progress> progress) {
  return Fenced(claim, [&](Connection& connection, bool) {
    // The last room is for results.
    if (database_.backend().HasRoom(connection))
      AppendProgress(connection, claim.job.id(), progress);
  });
}

bool JobQueue::Finish(const Claim& claim, std::span<const v1::Progress> progress,
                      const v1::Job& outcome) {
  return Fenced(claim, [&](Connection& connection, bool) {
    AppendProgress(connection, claim.job.id(), progress);
    if (outcome.has_result())
      connection.Run("INSERT INTO results VALUES ($1, $2)",
                     {claim.job.id(), Blob{outcome.result().SerializeAsString()}});
    AppendEvent(connection, claim.job.id(), StateEvent(outcome.state()), Brief(outcome));
  });
}

bool JobQueue::Release(const Claim& claim, const std::string& why) {
  return Fenced(claim, [&](Connection& connection, bool cancel_requested) {
    AppendEvent(connection, claim.job.id(),
                StateEvent(cancel_requested ? v1::STATE_CANCELLED : v1::STATE_QUEUED, why));
  });
}

std::vector<std::string> JobQueue::Recover(bool all_running) {
  const std::string lapsed =
      "SELECT id, crashes, cancel FROM jobs WHERE state = $1 AND ($2 = 1 OR lease_end < {now})";
  const std::vector<Parameter> filter{kRunning, int64_t{all_running}};
  std::vector<std::string> ids;
  if (database_.Query(lapsed, filter).empty()) return ids;
  database_.Transact([&](Connection& connection) {
    ids.clear();
    for (const Row& row : connection.Execute(lapsed + " {skip_locked}", filter)) {
      const std::string& id = ids.emplace_back(row[0].bytes);
      connection.Run("UPDATE jobs SET crashes = crashes + 1 WHERE id = $1", {id});
      v1::Job brief;
      v1::State state = row[2].number != 0 ? v1::STATE_CANCELLED : v1::STATE_QUEUED;
      if (state == v1::STATE_QUEUED && row[1].number + 1 >= kMostCrashes) {
        state = v1::STATE_FAILED;
        brief.mutable_error()->set_code(static_cast<int>(Code::kAborted));
        brief.mutable_error()->set_message(
            fmt::format("the worker died {} times while running this job, so it is not tried "
                        "again; the server may need more memory",
                        kMostCrashes));
      }
      AppendEvent(connection, id, StateEvent(state, "The worker was lost."), brief);
    }
  });
  for (const std::string& id : ids) changed_(id);
  return ids;
}

int64_t JobQueue::Depth() {
  return database_.Query("SELECT COUNT(*) FROM jobs WHERE state = $1", {kQueued})[0][0].number;
}

}  // namespace leastaction::server
