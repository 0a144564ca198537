// What the default estimator reads from a recording: beat-to-beat changes, and the heart's state around each frame.
#pragma once

#include <array>
#include <vector>

#include "eupnea/beats.hpp"
#include "rate/auto/grid.hpp"

namespace eupnea::automatic {

/// The beat shapes that the model knows, by source. Their positions are part of the fitted model.
inline constexpr std::array<const char*, 5> kEcgShapes{"height", "slope", "width", "baseline", "component"};
inline constexpr std::array<const char*, 5> kPulseShapes{"height", "slope", "width", "baseline", "crest"};
inline constexpr Index kShapeKinds = kEcgShapes.size() + kPulseShapes.size();

/// One measure of the beats: their intervals, or one feature of their shape.
struct Channel {
  /// -1 for the intervals.
  Index shape_kind = -1;
  /// Per sample: the change from the beat before, over its local size. Differencing evens out the spectrum, in which
  /// slow waves would otherwise drown fast breathing.
  std::vector<double> change;
  /// Per frame: the local size of the changes, as a share of the measure itself.
  std::vector<double> size;
  /// Per frame: the correlation of successive changes. Near 1 for slow waves, and -0.5 or less for jitter.
  std::vector<double> smoothness;
  /// Per frame: the log of the changes' size over a few beats, relative to that over minutes. It falls when breathing
  /// pauses or quickens.
  std::vector<double> surge;
};

struct Observations {
  /// Model time is (time - origin_s) * dilation. It is 1 for human hearts; others are slowed or hastened to match.
  double origin_s = 0;
  double dilation = 1;
  Index frames = 0;

  /// The times of the samples, one per beat.
  std::vector<double> time_s;
  /// The intervals come first.
  std::vector<Channel> channels;
  /// The grid that the device rounds intervals to, or close to zero.
  double quantum_s = 0;

  // Per frame.
  std::vector<double> heart_rate_hz;
  /// Logs of ratios: heart rate over its lows around, its recent highs over it, and its change per minute.
  std::vector<double> exertion, recovery, trend;
  /// The shares of the time nearby that have beats, and of those beats that needed no correction.
  std::vector<double> coverage, soundness;
  /// Steps per second; zero where unknown.
  std::vector<double> cadence_hz;
};

Observations observe(const Recording& recording, const CleanBeats& beats);

/// Beats that carry an even series, so that it can be read like any other recording.
CleanBeats beats_for_series(const Recording& recording);

}  // namespace eupnea::automatic
