#pragma once

#include <stdexcept>

namespace leastaction {

// The caller's input cannot be used. The message names the cause and the place.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The input is well formed, but larger than a configured limit.
class LimitError : public InputError {
 public:
  using InputError::InputError;
};

// Work was stopped, by request or by the clock, before it had anything to show.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("the time ran out, or the work was stopped") {}
};

}  // namespace leastaction
