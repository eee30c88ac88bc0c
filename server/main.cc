#include <fmt/format.h>
#include <malloc.h>
#include <sys/resource.h>
#include <tbb/global_control.h>
#include <unistd.h>

#include <condition_variable>
#include <csignal>

#include "core/base/error.h"
#include "server/application.h"
#include "server/base/logging.h"
#include "server/base/text.h"
#include "server/grpc/grpc_front.h"
#include "server/http/listener.h"
#include "server/http/router.h"

namespace leastaction::server {
namespace {

constexpr unsigned kLongestShutdownSeconds = 15;

void PrepareProcess() {
  std::signal(SIGPIPE, SIG_IGN);
  std::signal(SIGXFSZ, SIG_IGN);  // A quota is then a store error, like a full disk.
  rlimit files{};
  if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
    files.rlim_cur = files.rlim_max;
    setrlimit(RLIMIT_NOFILE, &files);
  }
  // A fit frees and takes the same scratch arrays all the time; giving each back to the kernel is
  // slow. Large buffers, such as a file's bytes, do go back at once.
  mallopt(M_TRIM_THRESHOLD, 4 << 20);
  mallopt(M_MMAP_THRESHOLD, 500 << 10);
}

// Turns the first SIGINT or SIGTERM into a request to stop. Threads inherit the mask, so this comes
// before the first of them.
std::stop_token WatchStopSignals(double drain_seconds) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const std::stop_source source;
  std::thread([=] {
    int signal = 0;
    sigwait(&signals, &signal);
    // A store that hangs must not outlast the grace period. Leases cover what is then left undone.
    std::signal(SIGALRM, [](int) { _exit(1); });
    alarm(kLongestShutdownSeconds + static_cast<unsigned>(std::min(drain_seconds, 1e6)));
    source.request_stop();
  }).detach();
  return source.get_token();
}

void Await(const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait(lock, stop, [] { return false; });
}

void Serve(const Config& settings) {
  const std::stop_token stop = WatchStopSignals(settings.drain_seconds);
  const tbb::global_control budget(tbb::global_control::max_allowed_parallelism, settings.threads);
  Application application(settings, stop);
  const Config& config = application.config();
  const GrpcFront grpc(application);
  std::optional<HttpListener> http, metrics;
  if (config.http != "off")
    http.emplace(config.http, config, !config.tls_key.empty(), MakeFrontHandler(application));
  if (config.metrics != "off")
    metrics.emplace(config.metrics, config, false, MakeMetricsHandler(application));

  const std::string http_address = http ? http->address() : "off";
  const std::string metrics_address = metrics ? metrics->address() : "off";
  Log(Level::kInfo, fmt::format("leastaction {} serves gRPC on {}, HTTP on {} and metrics on {}, "
                                "with {} worker(s) and {} thread(s)",
                                LEASTACTION_VERSION, grpc.address(), http_address, metrics_address,
                                config.workers, config.threads));
  if (config.ready_fd >= 0) {
    dprintf(config.ready_fd, "{\"grpc\":%s,\"http\":%s,\"metrics\":%s}\n",
            JsonString(grpc.address()).c_str(), JsonString(http_address).c_str(),
            JsonString(metrics_address).c_str());
    close(config.ready_fd);
  }

  Await(stop);
  Log(Level::kInfo, "stopping");
  const auto drained =
      std::chrono::steady_clock::now() + std::chrono::duration<double>(config.drain_seconds);
  application.StopWork();
  std::this_thread::sleep_until(drained);
  application.StopCalls();
}

}  // namespace
}  // namespace leastaction::server

int main(int argc, char** argv) {
  using namespace leastaction::server;
  try {
    Config config;
    if (const std::optional<int> code = ParseConfig(argc, argv, config)) return *code;
    SetUpLogging(config.log_level, config.log_format);
    PrepareProcess();
    Serve(config);
    return 0;
  } catch (const leastaction::Interrupted&) {
    return 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "leastaction-server: %s\n", error.what());
    return 1;
  }
}
