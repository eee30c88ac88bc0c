#include "server/jobs/event_hub.h"

#include <fmt/format.h>

#include "server/convert/json.h"
#include "server/store/records.h"

namespace leastaction::server {
namespace {

constexpr std::chrono::milliseconds kPollInterval(500);
constexpr size_t kCachedEvents = 32;
constexpr int64_t kEventsFetched = 16;

}  // namespace

struct EventHub::Topic {
  void WakeAll() {
    const std::lock_guard lock(watchers_mutex);
    for (const auto& [subscription, wake] : watchers) wake();
  }

  std::string job_id;
  std::atomic<int64_t> last_sequence = 0;
  std::atomic<int64_t> final_sequence = INT64_MAX;
  std::atomic<bool> deleted = false;

  std::mutex watchers_mutex;
  std::map<const Subscription*, std::function<void()>> watchers;

  // Held during a fetch, so that a crowd of watchers makes one query.
  std::mutex cache_mutex;
  std::map<int64_t, EventPtr> cache;
};

const std::string& SharedEvent::json() const {
  std::call_once(once_, [&] { json_ = ToJson(event_); });
  return json_;
}

EventHub::Subscription::Subscription(EventHub& hub, std::shared_ptr<Topic> topic, int64_t cursor,
                                     std::function<void()> wake)
    : hub_(hub), topic_(std::move(topic)), cursor_(cursor) {
  hub_.metrics_.AddWatchers(1);
  const std::lock_guard lock(topic_->watchers_mutex);
  topic_->watchers[this] = std::move(wake);
}

EventHub::Subscription::~Subscription() {
  hub_.metrics_.AddWatchers(-1);
  const std::lock_guard lock(topic_->watchers_mutex);
  topic_->watchers.erase(this);
}

bool EventHub::Subscription::finished() const {
  return saw_end_ || cursor_ >= topic_->final_sequence;
}

EventPtr EventHub::Subscription::Next() {
  if (hub_.closed_)
    throw ServiceError(Code::kUnavailable,
                       "the server is stopping; resume from the last sequence number");
  if (topic_->deleted) ThrowNotFound("job", topic_->job_id);
  if (cursor_ >= topic_->last_sequence) return nullptr;
  const std::lock_guard lock(topic_->cache_mutex);
  auto& cache = topic_->cache;
  if (!cache.contains(cursor_ + 1)) {
    // What is farthest from this watcher goes first.
    while (cache.size() > kCachedEvents)
      cache.erase(cache.begin()->first <= cursor_ ? cache.begin() : std::prev(cache.end()));
    try {
      for (v1::JobEvent& event : hub_.store_.EventsAfter(topic_->job_id, cursor_, kEventsFetched)) {
        const int64_t sequence = event.sequence();
        if (!cache.contains(sequence))
          cache[sequence] = std::make_shared<SharedEvent>(std::move(event));
      }
    } catch (const StoreError&) {
      return nullptr;  // The watcher outlasts the outage, and asks again.
    }
  }
  const auto found = cache.find(cursor_ + 1);
  if (found == cache.end()) return nullptr;
  ++cursor_;
  saw_end_ = IsFinal(found->second->message().state());
  return found->second;
}

EventHub::EventHub(JobStore& store, Metrics& metrics)
    : store_(store), metrics_(metrics), poller_(kPollInterval, [this] { Poll(); }) {}

std::unique_ptr<EventHub::Subscription> EventHub::Subscribe(const std::string& job_id,
                                                            int64_t after_sequence,
                                                            std::function<void()> wake) {
  CheckId("job", job_id);
  std::shared_ptr<Topic> topic;
  {
    const std::lock_guard lock(mutex_);
    topic = topics_[job_id].lock();
    if (!topic) {
      topics_[job_id] = topic = std::make_shared<Topic>();
      topic->job_id = job_id;
    }
  }
  // The topic exists before this look, so no change can fall between the two.
  const auto heads = store_.Heads({job_id});
  if (heads.empty()) ThrowNotFound("job", job_id);
  const JobStore::Head head = heads.begin()->second;
  if (after_sequence < 0 || after_sequence > head.last_sequence) {
    throw ServiceError(Code::kOutOfRange,
                       fmt::format("after_sequence is {}, but the job's last event is {}",
                                   after_sequence, head.last_sequence));
  }
  if (head.ended) topic->final_sequence = head.last_sequence;
  int64_t known = 0;
  if (!topic->last_sequence.compare_exchange_strong(known, head.last_sequence) &&
      known < head.last_sequence)
    Changed(job_id);
  return std::make_unique<Subscription>(*this, std::move(topic), after_sequence, std::move(wake));
}

void EventHub::Changed(const std::string& job_id) {
  const std::lock_guard lock(mutex_);
  if (!topics_.contains(job_id)) return;
  changed_.insert(job_id);
  poller_.Wake();
}

void EventHub::Close() {
  closed_ = true;
  const std::lock_guard lock(mutex_);
  for (const auto& [id, weak] : topics_) {
    if (const auto topic = weak.lock()) topic->WakeAll();
  }
}

void EventHub::Poll() {
  std::vector<std::shared_ptr<Topic>> topics;
  std::vector<std::string> ids;
  {
    const std::lock_guard lock(mutex_);
    const auto now = std::chrono::steady_clock::now();
    if (now >= next_full_poll_) {
      next_full_poll_ = now + kPollInterval;
      std::erase_if(topics_, [](const auto& entry) { return entry.second.expired(); });
      for (const auto& [id, topic] : topics_) changed_.insert(id);
    }
    for (const std::string& id : std::exchange(changed_, {})) {
      if (auto topic = topics_[id].lock()) {
        topics.push_back(std::move(topic));
        ids.push_back(id);
      }
    }
  }
  const auto heads = store_.Heads(ids);
  for (const auto& topic : topics) {
    const auto head = heads.find(topic->job_id);
    if (head == heads.end()) {
      topic->deleted = true;
    } else if (head->second.last_sequence > topic->last_sequence) {
      topic->last_sequence = head->second.last_sequence;
    } else {
      continue;
    }
    topic->WakeAll();
  }
}

}  // namespace leastaction::server
