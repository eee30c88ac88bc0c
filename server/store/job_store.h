#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "leastaction/v1/service.pb.h"
#include "server/store/database.h"

namespace leastaction::server {

inline bool IsFinal(v1::State state) { return state >= v1::STATE_SUCCEEDED; }

// Jobs and their events, as clients see them. Thread-safe.
class JobStore {
 public:
  // `changed` hears of each job that this server has changed.
  JobStore(Database& database, ChangeListener changed)
      : database_(database), changed_(std::move(changed)) {}

  // Queues `job`, which holds the dataset, the title and the options. Returns the earlier job if
  // `request_id` is already taken. A lengthy job lets short ones pass for a while.
  v1::Job Create(const v1::Job& job, const std::string& request_id, bool lengthy,
                 int64_t max_queue);
  std::optional<v1::Job> FindByRequest(const std::string& request_id);
  v1::Job Get(const std::string& id);
  v1::ListJobsResponse List(const v1::ListJobsRequest& request);
  // Ends a queued job at once, and flags a running one for its worker.
  void Cancel(const std::string& id);
  void Delete(const std::string& id);
  void Expire(int64_t retention_ms);

  // The final event comes with its job.
  std::vector<v1::JobEvent> EventsAfter(const std::string& id, int64_t sequence, int64_t most);

  struct Head {
    int64_t last_sequence = 0;
    bool ended = false;
  };
  // Jobs that do not exist are left out.
  std::map<std::string, Head> Heads(const std::vector<std::string>& ids);

 private:
  Database& database_;
  ChangeListener changed_;
};

// Within a transaction: gives the job the event's state, and the event the next sequence number.
// `brief` is what lists show of the job from now on.
void AppendEvent(Connection& connection, const std::string& id, const v1::JobEvent& event,
                 const v1::Job& brief = {});
v1::JobEvent StateEvent(v1::State state, const std::string& message = "");

}  // namespace leastaction::server
