// Peak-conditioned averaging of spectra, and a tracker that looks near its last estimates (Bailón, Sörnmo and Laguna
// 2006, as used by Sierra-Alonso et al. 2013).
#pragma once

#include <vector>

#include "eupnea/execution.hpp"
#include "spectra/welch.hpp"

namespace eupnea {

/// Spectra over time, each with the band in which to look.
struct Spectra {
  FrequencyGrid grid;
  std::vector<Range> bands_hz;
  /// One row per band.
  std::vector<double> power;

  const double* row(Index i) const { return power.data() + i * grid.size; }
  double* row(Index i) { return power.data() + i * grid.size; }
};

struct AveragingSettings {
  /// How many spectra around each instant are candidates.
  Index spectra = 0;
  /// A spectrum is peaked if this share of its band's power lies within `peak_width_hz` of its largest peak.
  double peak_share = 0;
  double peak_width_hz = 0;
};

/// Replaces each spectrum by the mean of the peaked ones around it, each scaled to unit power in its band, and returns
/// how many those were. Where there are none, it takes them all.
std::vector<double> average_peaked(Spectra& spectra, const AveragingSettings& settings, const Execution& execution);

struct TrackerSettings {
  double delta_hz = 0;
  double beta = 0;
  /// The tracker starts again at a peak that stays this many times as high as its own for `recovery_steps`. Zero
  /// forbids that.
  double recovery_ratio = 0;
  Index recovery_steps = 1;
};

std::vector<double> track_peaks_hz(const Spectra& spectra, const TrackerSettings& settings, const Execution& execution);

}  // namespace eupnea
