#pragma once

#include <vector>

#include "poles/lanes.hpp"

namespace eupnea::lanes {

/// The zeros of z^n + a[0] z^(n-1) + ... + a[n-1] in each lane, by the Aberth-Ehrlich iteration.
class RootFinder {
 public:
  explicit RootFinder(Index degree);

  /// Starts from the last call's zeros if that call converged, since neighbouring instants are alike.
  const std::vector<Value>& solve(const std::vector<Value>& coefficients);
  /// Makes the next call independent of those before it.
  void forget() { is_warm_ = false; }

 private:
  bool converge(const std::vector<Value>& coefficients, int iterations);
  Value step(const std::vector<Value>& coefficients, Index root) const;

  std::vector<Value> circle_, roots_;
  std::vector<char> is_settled_;
  bool is_warm_ = false;
};

}  // namespace eupnea::lanes
