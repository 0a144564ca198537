#pragma once

#include <functional>

namespace eupnea {

/// How a call runs. Results do not depend on it.
struct Execution {
  /// The most threads to use; 0 means every core this process may run on.
  int threads = 0;
  /// Polled often, on the calling thread only. Returning true ends the call with `Cancelled`.
  std::function<bool()> should_stop;
};

}  // namespace eupnea
