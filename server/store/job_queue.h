#pragma once

#include <optional>
#include <span>
#include <string>

#include "leastaction/v1/job.pb.h"
#include "server/store/database.h"

namespace leastaction::server {

// The right to run one job. Each write names the epoch, and does nothing once the job has passed to
// another worker.
struct Claim {
  v1::Job job;  // As it was created.
  int64_t epoch = 0;
  bool lengthy = false;
  bool suspect = false;  // A worker has died while running it.
  double waited_seconds = 0;
};

// Jobs as workers see them. Thread-safe.
class JobQueue {
 public:
  static constexpr int64_t kMostCrashes = 3;

  // `changed` hears of each job that this server has changed.
  JobQueue(Database& database, double lease_seconds, ChangeListener changed)
      : database_(database),
        lease_ms_(static_cast<int64_t>(1000 * lease_seconds)),
        changed_(std::move(changed)) {}

  struct Wants {
    bool lengthy = true;
    bool suspect = true;
  };
  std::optional<Claim> Take(Wants wants);

  enum class Standing { kHeld, kCancelRequested, kLost };
  Standing Check(const Claim& claim);

  // Each of these returns false if the claim is lost.
  // Renews the lease, and adds an event for each progress.
  bool Report(const Claim& claim, std::span<const v1::Progress> progress);
  // Commits the last progress, the result or error, and the final state of `outcome` together.
  bool Finish(const Claim& claim, std::span<const v1::Progress> progress, const v1::Job& outcome);
  // Puts the job back, through no fault of its own.
  bool Release(const Claim& claim, const std::string& why);

  // Puts back the jobs whose lease has run out, or all running ones, and fails each that has now
  // outlived kMostCrashes workers. Returns their ids.
  std::vector<std::string> Recover(bool all_running);

  int64_t Depth();

 private:
  bool Fenced(const Claim& claim,
              const std::function<void(Connection&, bool cancel_requested)>& body);

  Database& database_;
  int64_t lease_ms_;
  ChangeListener changed_;
};

}  // namespace leastaction::server
