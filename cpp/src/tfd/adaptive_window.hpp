// Instantaneous frequency and amplitude from the SPWVD, with a lag window whose length adapts in time
// (Cirugeda, Orini, Laguna and Bailón 2010).
#pragma once

#include <optional>
#include <vector>

#include "eupnea/map.hpp"

namespace eupnea {

struct AdaptiveWindowSettings {
  std::vector<double> time_window;
  /// Candidates of rising length. One alone makes a fixed window.
  std::vector<std::vector<double>> lag_windows;
  /// The windows of the SPWVD that gives the amplitude.
  std::vector<double> amplitude_time_window;
  std::vector<double> amplitude_lag_window;
  double kappa = 2;
  bool constant_amplitude = false;
  /// Rebuild the phase from the frequency alone when estimating noise, as the paper does.
  bool integrate_phase = false;
  /// Per real component. Estimated if not given.
  std::optional<double> noise_variance;
};

struct AdaptiveWindowTrack {
  std::vector<double> frequency_hz;
  std::vector<double> amplitude;
  std::vector<double> window_length;
  double noise_variance = 0;
};

/// One estimate per sample, within `options.band_hz` and below each sample's `ceiling_hz`.
AdaptiveWindowTrack adaptive_window_track(Span<Complex> z, double fs_hz, Span<double> ceiling_hz,
                                          const AdaptiveWindowSettings& settings, const MapOptions& options);

}  // namespace eupnea
