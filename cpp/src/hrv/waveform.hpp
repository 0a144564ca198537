// The frequency of a measured breathing waveform: the peak of its spectrogram (Khan, Jönsson and Sandsten 2017).
#pragma once

#include "eupnea/hrv.hpp"

namespace eupnea {

struct WaveformSettings {
  Range band_hz;
  double window_s = 0;
};

/// A rate for each second of `span_s` that the waveform covers. It is NaN where the waveform is missing or flat, or
/// shows no rhythm.
Guidance rate_of_waveform(const Guidance& waveform, Range span_s, const WaveformSettings& settings,
                          const Execution& execution);

}  // namespace eupnea
