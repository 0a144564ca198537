// Any kind of guidance, as a frequency on the result's time axis.
#pragma once

#include <optional>

#include "base/settings.hpp"
#include "hrv/waveform.hpp"

namespace eupnea {

struct GuideSettings {
  WaveformSettings waveform;
  /// Rates further apart than this are not joined. If not given, it follows their usual spacing.
  std::optional<double> longest_step_s;

  /// Reads those that apply to this source.
  static GuideSettings read(SettingsReader& reader, BreathingSource source);
};

struct Guide {
  /// NaN where the breathing is not known, and everywhere without guidance.
  std::vector<double> frequency_hz;
  /// Empty unless the guidance is an estimate that has one.
  std::vector<double> confidence;
};

Guide make_guide(const Recording& recording, const Guidance& guidance, Span<double> time_s,
                 const GuideSettings& settings, const Execution& execution);

}  // namespace eupnea
