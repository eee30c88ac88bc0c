// The queue, the workers and the event hub together, on a real SQLite file. With a runner that the
// test controls, this is also the suite for ThreadSanitizer.
#include <gmock/gmock.h>

#include <filesystem>
#include <future>
#include <numeric>
#include <set>

#include "server/base/logging.h"
#include "server/jobs/event_hub.h"
#include "server/jobs/workers.h"
#include "server/service/upload.h"
#include "server/store/records.h"

namespace leastaction::server {
namespace {

using testing::ElementsAre;

void WaitUntil(const std::function<bool()>& holds) {
  for (int tries = 0; !holds(); ++tries) {
    ASSERT_LT(tries, 30000) << "waited in vain";
    std::this_thread::sleep_for(std::chrono::milliseconds(2));
  }
}

v1::Job Outcome(v1::State state, const std::string& reason = "done") {
  v1::Job outcome;
  outcome.set_state(state);
  outcome.mutable_result()->set_reason(reason);
  return outcome;
}

// A job titled "long" runs until it is stopped; any other reports three times and succeeds.
v1::Job Pretend(const v1::Job& job, int /*threads*/,
                const std::function<void(v1::Progress)>& report, const std::stop_token& stop) {
  for (int i = 0; i < 3; ++i) report({});
  if (job.title() != "long") return Outcome(v1::STATE_SUCCEEDED);
  WaitUntil([&] { return stop.stop_requested(); });
  return Outcome(v1::STATE_CANCELLED, "best so far");
}

struct Folder {
  Folder() { std::filesystem::create_directory(path); }
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / ("leastaction-test-" + NewId());
};

struct Jobs : testing::Test {
  static void SetUpTestSuite() { SetUpLogging("error", "text"); }

  Jobs() {
    Migrate(database);
    Upload upload(datasets, config);
    upload.AddText("bytes");
    dataset = upload.Finish().id();
  }

  std::string Create(const std::string& title = "short", const std::string& request_id = "") {
    v1::Job job;
    job.set_title(title);
    job.set_dataset_id(dataset);
    return jobs.Create(job, request_id, title == "long", 100).id();
  }

  void Await(const std::string& id, v1::State state) {
    WaitUntil([&] { return jobs.Get(id).state() == state; });
  }

  std::vector<int64_t> Watch(const std::string& id, int64_t after) {
    const auto subscription = hub.Subscribe(id, after, [] {});
    std::vector<int64_t> sequences;
    WaitUntil([&] {
      while (const EventPtr event = subscription->Next()) {
        EXPECT_THAT(event->json(), testing::HasSubstr(id));
        sequences.push_back(event->message().sequence());
      }
      return subscription->finished();
    });
    return sequences;
  }

  Config config{.workers = 2, .threads = 2};
  Folder folder;
  Metrics metrics;
  Database database{folder.path / "store.db"};
  DatasetStore datasets{database};
  ChangeListener changed = [this](const std::string& id) { hub.Changed(id); };
  JobStore jobs{database, changed};
  JobQueue queue{database, 60, changed};
  EventHub hub{jobs, metrics};
  std::string dataset;
};

TEST_F(Jobs, EveryWatcherSeesEveryEventOfEveryJobOnce) {
  Workers workers(config, queue, metrics, Pretend);
  std::vector<std::future<std::vector<int64_t>>> watchers;
  for (int i = 0; i < 24; ++i) {
    const std::string id = Create();
    workers.Wake();
    for (int copy = 0; copy < 3; ++copy)
      watchers.push_back(std::async(std::launch::async, [this, id] { return Watch(id, 0); }));
  }
  for (auto& watcher : watchers) EXPECT_THAT(watcher.get(), ElementsAre(1, 2, 3, 4, 5, 6));
  EXPECT_THAT(Watch(jobs.List({}).jobs(0).id(), 4), ElementsAre(5, 6));
}

TEST_F(Jobs, RacingRepeatsOfARequestMakeOneJob) {
  std::vector<std::future<std::string>> attempts(8);
  for (auto& attempt : attempts)
    attempt = std::async(std::launch::async, [this] { return Create("short", "once"); });
  std::set<std::string> ids;
  for (auto& attempt : attempts) ids.insert(attempt.get());
  EXPECT_EQ(ids.size(), 1);
  EXPECT_EQ(queue.Depth(), 1);
}

TEST_F(Jobs, AShortJobPassesLongOnesAndACancelKeepsTheResult) {
  const std::array long_ones{Create("long"), Create("long"), Create("long")};
  const Workers workers(config, queue, metrics, Pretend);
  Await(long_ones[1], v1::STATE_RUNNING);
  Await(Create(), v1::STATE_SUCCEEDED);
  EXPECT_EQ(jobs.Get(long_ones[2]).state(), v1::STATE_QUEUED);
  jobs.Cancel(long_ones[0]);
  Await(long_ones[0], v1::STATE_CANCELLED);
  EXPECT_EQ(jobs.Get(long_ones[0]).result().reason(), "best so far");
}

TEST_F(Jobs, StoppingHandsRunningJobsBack) {
  const std::string id = Create("long");
  Workers workers(config, queue, metrics, Pretend);
  Await(id, v1::STATE_RUNNING);
  workers.Stop();
  EXPECT_EQ(jobs.Get(id).state(), v1::STATE_QUEUED);
  EXPECT_FALSE(queue.Take({})->suspect);
}

TEST_F(Jobs, AClaimThatHasPassedOnCanWriteNothing) {
  const std::string id = Create();
  const Claim stale = *queue.Take({});
  EXPECT_TRUE(queue.Recover(false).empty());
  queue.Recover(true);
  const Claim fresh = *queue.Take({});
  EXPECT_FALSE(queue.Report(stale, {}));
  EXPECT_FALSE(queue.Finish(stale, {}, Outcome(v1::STATE_SUCCEEDED, "stale")));
  EXPECT_TRUE(queue.Finish(fresh, {}, Outcome(v1::STATE_SUCCEEDED, "fresh")));
  EXPECT_FALSE(queue.Finish(fresh, {}, Outcome(v1::STATE_SUCCEEDED, "again")));
  EXPECT_EQ(jobs.Get(id).result().reason(), "fresh");
}

TEST_F(Jobs, AJobFailsAfterOutlivingThreeWorkers) {
  const std::string id = Create();
  for (int death = 0; death < 3; ++death) {
    EXPECT_EQ(queue.Take({.suspect = death > 0})->suspect, death > 0);
    queue.Recover(true);
    EXPECT_FALSE(queue.Take({.suspect = false}));
  }
  EXPECT_EQ(jobs.Get(id).state(), v1::STATE_FAILED);
  EXPECT_THAT(jobs.Get(id).error().message(), testing::HasSubstr("3 times"));
}

TEST_F(Jobs, ClosingTheHubWakesAndEndsItsWatchers) {
  std::atomic<bool> woken = false;
  const auto subscription = hub.Subscribe(Create(), 1, [&] { woken = true; });
  hub.Close();
  EXPECT_TRUE(woken);
  EXPECT_THROW(subscription->Next(), ServiceError);
}

TEST_F(Jobs, AnUploadComesBackWholeOrLeavesNothing) {
  std::string bytes(2'500'000, '\0');
  std::iota(bytes.begin(), bytes.end(), '\0');
  Upload whole(datasets, config);
  for (int file = 0; file < 2; ++file) {
    whole.StartFile({});
    whole.AddText(bytes);
  }
  EXPECT_EQ(datasets.ReadFile(whole.Finish(), 1), bytes);
  const auto chunks = [&] { return database.Query("SELECT COUNT(*) FROM chunks")[0][0].number; };
  const int64_t before = chunks();
  Upload(datasets, config).AddText(bytes);
  EXPECT_EQ(chunks(), before);
}

}  // namespace
}  // namespace leastaction::server
