#include "server/jobs/workers.h"

#include <fmt/format.h>

#include <algorithm>

#include "server/base/logging.h"
#include "server/base/text.h"

namespace leastaction::server {
namespace {

using Clock = std::chrono::steady_clock;
using std::chrono::milliseconds;

constexpr milliseconds kTendInterval(100);
constexpr milliseconds kQueuePoll(250);
constexpr milliseconds kShortJob(2000);  // A job that has run for longer counts as a long one.
constexpr size_t kMostUnwritten = 64;    // Progress events kept while the store is away.

double SecondsSince(Clock::time_point start) {
  return std::chrono::duration<double>(Clock::now() - start).count();
}

}  // namespace

struct Workers::Running {
  std::vector<v1::Progress> TakeUnwritten() {
    const std::lock_guard lock(progress_mutex);
    return std::exchange(unwritten, {});
  }

  Claim claim;
  int threads = 1;
  Clock::time_point start = Clock::now();
  std::stop_source stop;
  std::atomic<bool> cancelled = false;

  std::mutex progress_mutex;
  std::vector<v1::Progress> unwritten;

  std::mutex store_mutex;  // Keeps the job's writes in order.
  Clock::time_point renewed = start;
};

Workers::Workers(const Config& config, JobQueue& queue, Metrics& metrics, Runner runner)
    : config_(config),
      queue_(queue),
      metrics_(metrics),
      runner_(std::move(runner)),
      tender_(kTendInterval, [this] { Tend(); }) {
  for (int i = 0; i <= config.workers; ++i) threads_.emplace_back([this] { Work(); });
}

Workers::~Workers() { Stop(); }

void Workers::Wake() {
  const std::lock_guard lock(mutex_);
  woken_ = true;
  changed_.notify_all();
}

void Workers::Stop() {
  {
    const std::lock_guard lock(mutex_);
    stopping_ = true;
    for (const auto& running : running_) running->stop.request_stop();
  }
  Wake();
  for (std::thread& thread : std::exchange(threads_, {})) thread.join();
}

std::optional<JobQueue::Wants> Workers::Room() {
  const auto is_long = [](const auto& running) {
    return running->claim.lengthy || Clock::now() - running->start > kShortJob;
  };
  const bool free = std::ssize(running_) < config_.workers;
  if (!free && !std::ranges::all_of(running_, is_long)) return std::nullopt;
  // Suspects run one at a time, so that a job which kills the server takes no other down with it
  // for a third time.
  return JobQueue::Wants{free, std::ranges::none_of(running_, [](const auto& running) {
                           return running->claim.suspect;
                         })};
}

std::shared_ptr<Workers::Running> Workers::Take() {
  const std::lock_guard turn(taking_);
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait_for(lock, kQueuePoll, [&] { return woken_ || stopping_; });
    if (stopping_) return nullptr;
    woken_ = false;
    const std::optional<JobQueue::Wants> wants = Room();
    if (!wants) continue;
    lock.unlock();
    std::optional<Claim> claim;
    try {
      claim = queue_.Take(*wants);
    } catch (const ServiceError&) {
      // The database has counted and logged it; the next poll tries again.
    }
    lock.lock();
    if (!claim) continue;
    auto running = std::make_shared<Running>();
    running->claim = std::move(*claim);
    running->threads = std::max(1, config_.threads - static_cast<int>(running_.size()));
    if (stopping_) running->stop.request_stop();
    running_.push_back(running);
    woken_ = true;
    return running;
  }
}

void Workers::Work() {
  while (const std::shared_ptr<Running> running = Take()) {
    metrics_.AddRunning(1);
    Run(*running);
    metrics_.AddRunning(-1);
    const std::lock_guard lock(mutex_);
    std::erase(running_, running);
    woken_ = true;
    changed_.notify_all();
  }
}

void Workers::Run(Running& running) {
  const v1::Job& job = running.claim.job;
  metrics_.CountStart(running.claim.waited_seconds);
  Log(Level::kInfo, fmt::format("started, attempt {}", running.claim.epoch), job.id());
  const auto report = [&](v1::Progress progress) {
    const std::lock_guard lock(running.progress_mutex);
    if (running.unwritten.size() == kMostUnwritten) running.unwritten.pop_back();
    running.unwritten.push_back(std::move(progress));
  };
  std::optional<v1::Job> outcome;
  try {
    outcome = runner_(job, running.threads, report, running.stop.get_token());
  } catch (const StoreError&) {
    std::this_thread::sleep_for(kQueuePoll);  // The job goes back, and should not spin.
  }
  // A stop that no user asked for leaves the job to be run again.
  if (outcome && outcome->state() == v1::STATE_CANCELLED && !running.cancelled) outcome.reset();
  Settle(running, outcome);
}

void Workers::Settle(Running& running, const std::optional<v1::Job>& outcome) {
  const std::string& id = running.claim.job.id();
  const std::lock_guard order(running.store_mutex);
  const std::vector<v1::Progress> progress = running.TakeUnwritten();
  bool held = false;
  // A result is worth waiting out an outage for. At shutdown the lease takes care of the job.
  while (true) {
    try {
      held = outcome ? queue_.Finish(running.claim, progress, *outcome)
                     : queue_.Release(running.claim, stopping_ ? "The server is stopping."
                                                               : "The store was away.");
      break;
    } catch (const StoreError&) {
      if (stopping_) return;
      std::this_thread::sleep_for(kQueuePoll);
    }
  }
  if (!held) return Log(Level::kWarning, "its lease had passed on, so this attempt is dropped", id);
  if (!outcome) {
    metrics_.CountRequeue(stopping_ ? "shutdown" : "store");
    return Log(Level::kInfo, "handed back to the queue", id);
  }
  const v1::Search asked = running.claim.job.fit_options().search();
  const std::string state = EnumWord(v1::State_Name(outcome->state()));
  metrics_.CountEnd(
      EnumWord(v1::Search_Name(asked == v1::SEARCH_UNSPECIFIED ? v1::SEARCH_AUTO : asked)), state,
      SecondsSince(running.start));
  const std::string verdict = EnumWord(v1::Verdict_Name(outcome->result().verdict()));
  if (outcome->has_result()) metrics_.CountVerdict(verdict);
  Log(Level::kInfo,
      fmt::format("{} after {:.3f} s: {}", state, SecondsSince(running.start),
                  outcome->has_result() ? verdict : outcome->error().message()),
      id);
}

void Workers::Tend() {
  std::vector<std::shared_ptr<Running>> all;
  {
    const std::lock_guard lock(mutex_);
    all = running_;
  }
  for (const auto& running : all) {
    const std::unique_lock order(running->store_mutex, std::try_to_lock);
    if (!order) continue;
    const JobQueue::Standing standing = queue_.Check(running->claim);
    if (standing == JobQueue::Standing::kCancelRequested) running->cancelled = true;
    if (standing != JobQueue::Standing::kHeld) running->stop.request_stop();
    if (standing == JobQueue::Standing::kLost) continue;
    const std::vector<v1::Progress> progress = running->TakeUnwritten();
    if (progress.empty() && SecondsSince(running->renewed) < config_.lease_seconds / 4) continue;
    queue_.Report(running->claim, progress);
    running->renewed = Clock::now();
  }
}

}  // namespace leastaction::server
