// Damped sinusoids in the smoothed autocorrelation, instant by instant.
#pragma once

#include <functional>
#include <vector>

#include "eupnea/poles.hpp"
#include "poles/term.hpp"

namespace eupnea {

inline constexpr Index kMaxOrder = 48;
inline constexpr Index kMaxLags = 4096;

/// Row i stands for the sample `first_instant` + i * `hop`.
struct SlidingFit {
  PredictionOptions prediction;
  Index lags = 0;
  double lag_decay = 0;
  Index first_instant = 0;
  Index hop = 1;
  Index rows = 0;
  /// The time windows, and which of them each row uses. Rows are fastest in long runs of one window.
  std::vector<std::vector<double>> windows;
  std::vector<Index> window_of_row;
  /// Empty, or for each row a pole that its solution must hold, or zero.
  std::vector<Complex> known_poles;
  /// White noise adds to lag 0 alone. The terms are then fitted to the other lags, and continued back to it.
  bool skips_lag_zero = false;
};

/// Checks that a sequence of `length` values can be fitted with these options.
void require_sound(const PredictionOptions& options, Index length);

/// Calls `take` once for each row, from several threads at once. A known pole's term comes first.
void fit_rows(Span<Complex> z, const SlidingFit& fit, const Execution& execution,
              const std::function<void(Index row, Span<Term> terms)>& take);

/// The terms of one sequence.
std::vector<Term> fit_sequence(Span<Complex> sequence, const PredictionOptions& options);

/// The signal frequency of a pole of the autocorrelation, whose lag product doubles it: in [0, fs / 2).
double pole_frequency_hz(Complex pole, double fs_hz);

}  // namespace eupnea
