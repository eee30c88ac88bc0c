#include "client/private_server.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <vector>

#include "client/failure.h"

namespace leastaction::client {
namespace {

std::string ServerProgram() {
  std::error_code error;
  const auto beside =
      std::filesystem::read_symlink("/proc/self/exe", error).replace_filename("leastaction-server");
  return std::filesystem::exists(beside, error) ? beside.string() : "leastaction-server";
}

std::string MakeFolder() {
  const char* preferred = std::getenv("TMPDIR");
  // A socket's path has room for about a hundred bytes.
  for (const std::string base :
       {preferred != nullptr && *preferred == '/' ? preferred : "/tmp", "/tmp"}) {
    std::string folder = base + "/leastaction-XXXXXX";
    if (folder.size() < 95 && mkdtemp(folder.data()) != nullptr) return folder;
  }
  throw Failure(kExitFailure,
                std::string("cannot make a temporary folder: ") + std::strerror(errno));
}

// Settings that were meant for a real server stay out; limits pass.
std::vector<char*> Environment() {
  std::vector<char*> kept;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view text(*entry);
    if (!text.starts_with("LEASTACTION_") || text.starts_with("LEASTACTION_MAX_"))
      kept.push_back(*entry);
  }
  kept.push_back(nullptr);
  return kept;
}

}  // namespace

PrivateServer::PrivateServer() : folder_(MakeFolder()) {
  std::array<int, 2> pipe{-1, -1};
  if (pipe2(pipe.data(), O_CLOEXEC) == 0) ready_ = pipe[0];
  std::vector<std::string> words{ServerProgram(),       "--listen=unix:" + socket_path(),
                                 "--http=off",          "--metrics=off",
                                 "--store=:temporary:", "--workers=1",
                                 "--log-level=error",   "--stall-seconds=1e8",
                                 "--lease=1e6",         "--ready-fd=" + std::to_string(pipe[1])};
  std::vector<char*> argv(words.size() + 1);
  for (size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  const std::vector<char*> environment = Environment();
  const pid_t parent = getpid();
  process_ = fork();
  if (process_ == 0) {
    // In a session of its own it does not get the terminal's Ctrl-C, which is to cancel the job.
    setsid();
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    fcntl(pipe[1], F_SETFD, 0);
    if (getppid() == parent) execvpe(argv[0], argv.data(), environment.data());
    _exit(127);
  }
  close(pipe[1]);
}

PrivateServer::~PrivateServer() {
  // It holds nothing worth an orderly stop.
  if (process_ > 0 && kill(process_, SIGKILL) == 0) waitpid(process_, nullptr, 0);
  close(ready_);
  RemoveSocket();
}

std::string PrivateServer::AwaitAddress() const {
  std::array<char, 512> line{};
  if (read(ready_, line.data(), line.size()) <= 0) {
    throw Failure(kExitFailure, "cannot start " + ServerProgram() +
                                    "; install it beside this program, or give --server ADDRESS");
  }
  return "unix:" + socket_path();
}

void PrivateServer::RemoveSocket() {
  if (folder_.empty()) return;
  unlink(socket_path().c_str());
  rmdir(folder_.c_str());
  folder_.clear();
}

}  // namespace leastaction::client
