#pragma once

#include "rate/auto/evidence.hpp"

namespace eupnea::automatic {

/// One value per frame.
struct Path {
  /// The posterior median, which makes the expected absolute error least.
  std::vector<double> rate_hz;
  /// The probability of lying close to it: given the whole recording, and given that frame alone.
  std::vector<double> posterior_share, frame_share;
  /// How many bins lie between the chain's choice and the middle of what the frames nearby allow.
  std::vector<double> discord;
};

/// The largest error that counts as close: 2 breaths/min or 10%.
inline double tolerance_hz(double rate_hz) { return std::fmax(2.0 / 60, 0.1 * rate_hz); }

/// Chooses the whole track at once, by a forward-backward pass over a rate that drifts and now and then jumps.
Path follow_evidence(const Observations& seen, const Evidence& evidence, Range band_hz, const Execution& execution);

}  // namespace eupnea::automatic
