#include "core/base/parallel.h"

#include <tbb/info.h>
#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

namespace leastaction {

void ParallelFor(size_t count, const std::function<void(size_t)>& body) {
  if (count < 2 || tbb::this_task_arena::max_concurrency() == 1) {
    for (size_t i = 0; i < count; ++i) body(i);
    return;
  }
  tbb::parallel_for(
      tbb::blocked_range<size_t>(0, count, 1), [&](const auto& range) { body(range.begin()); },
      tbb::simple_partitioner());
}

void WithThreads(int threads, const std::function<void()>& work) {
  const int available = tbb::info::default_concurrency();
  tbb::task_arena(threads > 0 ? std::min(threads, available) : available).execute(work);
}

}  // namespace leastaction
