#pragma once

#include <cstddef>
#include <functional>
#include <initializer_list>

namespace leastaction {

// Calls body(0) … body(count - 1) in any order, on the threads of the enclosing WithThreads.
void ParallelFor(size_t count, const std::function<void(size_t)>& body);

// The same for a few different tasks. The longest should come first.
void InParallel(std::initializer_list<std::function<void()>> tasks);

// Runs `work` with at most `threads` threads for its parallel loops; zero means all there are.
void WithThreads(int threads, const std::function<void()>& work);

}  // namespace leastaction
