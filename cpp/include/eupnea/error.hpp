#pragma once

#include <stdexcept>

namespace eupnea {

/// Input or a setting that cannot be used. The message names the cause and the remedy.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

/// Thrown once `Execution::should_stop` has returned true.
class Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("the computation was cancelled") {}
};

}  // namespace eupnea
