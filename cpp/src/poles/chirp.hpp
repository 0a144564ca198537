// What a frequency that changes does to its term of the smoothed autocorrelation.
#pragma once

#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

/// The rate of change in Hz/s of a frequency that is given every `step_s` and is NaN where unknown. Only a change that
/// keeps its direction for a minute or so counts: the wandering of natural breathing is no chirp.
std::vector<double> sustained_slope(Span<double> frequency_hz, double step_s);

/// The pole of a sinusoid whose frequency changes at a steady rate. Smoothing in time makes its term fade with lag, and
/// an exponential fitted to the first half of the lags adds to the lag window's own decay.
class ChirpPole {
 public:
  ChirpPole(double fs_hz, Index lags, double lag_decay) : fs_hz_(fs_hz), lags_(lags), lag_decay_(lag_decay) {}

  /// Zero for a frequency that is NaN. Calls in a row with one window and one slope share their work.
  Complex operator()(double frequency_hz, double slope_hz_per_s, Span<double> time_window);

 private:
  double fs_hz_;
  Index lags_;
  double lag_decay_;
  const double* window_ = nullptr;
  double slope_hz_per_s_ = 0;
  double fading_ = 0;
};

}  // namespace eupnea
