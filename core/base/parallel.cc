#include "core/base/parallel.h"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>

namespace leastaction {

void ParallelFor(size_t count, const std::function<void(size_t)>& body) {
  if (count < 2 || tbb::this_task_arena::max_concurrency() == 1) {
    for (size_t i = 0; i < count; ++i) body(i);
    return;
  }
  // Bodies differ widely in cost, so each thread takes the next index as it comes free.
  std::atomic<size_t> next = 0;
  const size_t threads = std::min<size_t>(count, tbb::this_task_arena::max_concurrency());
  tbb::parallel_for(size_t{0}, threads, [&](size_t) {
    for (size_t i = next++; i < count; i = next++) body(i);
  });
}

void InParallel(std::initializer_list<std::function<void()>> tasks) {
  ParallelFor(tasks.size(), [&](size_t k) { std::data(tasks)[k](); });
}

void WithThreads(int threads, const std::function<void()>& work) {
  const int available = tbb::info::default_concurrency();
  tbb::task_arena(threads > 0 ? std::min(threads, available) : available).execute(work);
}

}  // namespace leastaction
