#include "client/interrupt.h"

#include <semaphore.h>

#include <csignal>

namespace leastaction::client {
namespace {

// A signal handler may post a semaphore and little else.
sem_t woken;
volatile std::sig_atomic_t interrupted = 0;

}  // namespace

OnInterrupt::OnInterrupt(std::function<void()> action) {
  sem_init(&woken, 0, 0);
  struct sigaction handler {};
  handler.sa_flags = SA_RESETHAND | SA_RESTART;
  handler.sa_handler = [](int) {
    interrupted = 1;
    sem_post(&woken);
  };
  sigaction(SIGINT, &handler, nullptr);
  thread_ = std::thread([action = std::move(action)] {
    while (sem_wait(&woken) != 0) {
    }
    if (interrupted != 0) action();
  });
}

OnInterrupt::~OnInterrupt() {
  std::signal(SIGINT, SIG_DFL);
  sem_post(&woken);
  thread_.join();
}

}  // namespace leastaction::client
