#include "server/ops/metrics.h"

#include <prometheus/counter.h>
#include <prometheus/gauge.h>
#include <prometheus/histogram.h>
#include <prometheus/registry.h>
#include <prometheus/text_serializer.h>

namespace leastaction::server {
namespace {

using prometheus::BuildCounter;
using prometheus::BuildGauge;
using prometheus::BuildHistogram;
using prometheus::Counter;
using prometheus::Family;
using prometheus::Gauge;
using prometheus::Histogram;

Histogram::BucketBoundaries CallBuckets() { return {0.001, 0.005, 0.025, 0.1, 0.5, 2.5, 10}; }
Histogram::BucketBoundaries JobBuckets() { return {0.01, 0.05, 0.25, 1, 2.5, 10, 30, 120, 600}; }

}  // namespace

struct Metrics::Families {
  template <typename Metric>
  Family<Metric>& Make(prometheus::detail::Builder<Metric> builder, const std::string& name,
                       const std::string& help) {
    return builder.Name("leastaction_" + name).Help(help).Register(registry);
  }

  prometheus::Registry registry;
  Family<Counter>& calls =
      Make(BuildCounter(), "calls_total", "Calls, by front, method and status code.");
  Family<Histogram>& call_seconds =
      Make(BuildHistogram(), "call_duration_seconds", "Time to answer a call, by method.");
  Family<Histogram>& job_seconds =
      Make(BuildHistogram(), "job_duration_seconds", "Time that jobs ran, by search and outcome.");
  Family<Counter>& verdicts = Make(BuildCounter(), "verdicts_total", "Results, by verdict.");
  Family<Counter>& requeues =
      Make(BuildCounter(), "job_requeues_total", "Running jobs put back in the queue, by reason.");
  Histogram& wait =
      Make(BuildHistogram(), "queue_wait_seconds", "Time from a job's creation to its start.")
          .Add({}, JobBuckets());
  Counter& store_errors =
      Make(BuildCounter(), "store_errors_total", "Operations on the store that failed.").Add({});
  Gauge& queue =
      Make(BuildGauge(), "queue_depth", "Jobs waiting in the store; the same on every replica.")
          .Add({});
  Gauge& running = Make(BuildGauge(), "jobs_running", "Jobs running on this replica.").Add({});
  Gauge& watchers = Make(BuildGauge(), "watchers", "Open event streams on this replica.").Add({});
  Gauge& ready = Make(BuildGauge(), "ready", "1 while /readyz answers 200.").Add({});
};

Metrics::Metrics() : families_(std::make_unique<Families>()) {}
Metrics::~Metrics() = default;

void Metrics::CountCall(const std::string& front, const std::string& method,
                        const std::string& code, double seconds) {
  families_->calls.Add({{"front", front}, {"method", method}, {"code", code}}).Increment();
  families_->call_seconds.Add({{"method", method}}, CallBuckets()).Observe(seconds);
}

void Metrics::CountStart(double waited_seconds) { families_->wait.Observe(waited_seconds); }

void Metrics::CountEnd(const std::string& search, const std::string& outcome, double seconds) {
  families_->job_seconds.Add({{"search", search}, {"outcome", outcome}}, JobBuckets())
      .Observe(seconds);
}

void Metrics::CountVerdict(const std::string& verdict) {
  families_->verdicts.Add({{"verdict", verdict}}).Increment();
}
void Metrics::CountRequeue(const std::string& reason) {
  families_->requeues.Add({{"reason", reason}}).Increment();
}
void Metrics::CountStoreError() { families_->store_errors.Increment(); }
void Metrics::SetQueueDepth(int64_t jobs) { families_->queue.Set(jobs); }
void Metrics::SetReady(bool ready) { families_->ready.Set(ready); }
void Metrics::AddRunning(int jobs) { families_->running.Increment(jobs); }
void Metrics::AddWatchers(int watchers) { families_->watchers.Increment(watchers); }

std::string Metrics::Text() const {
  return prometheus::TextSerializer().Serialize(families_->registry.Collect());
}

}  // namespace leastaction::server
