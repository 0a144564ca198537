// Breathing turns the heart's electrical axis and changes its stroke volume, and so shapes each beat.
// Each measure is one value per beat, in units of the usual beat's size, and NaN where samples are missing.
#pragma once

#include "eupnea/execution.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

/// "height", "slope" and "width" of the QRS complex, its "baseline", and the first principal "component" of its shape.
Columns measure_qrs_shapes(Span<double> ecg, double fs_hz, Span<double> beat_times_s, const Execution& execution);

/// "height", "slope" and "width" of the pulse, its "baseline", and the level of its "crest".
Columns measure_pulse_shapes(Span<double> ppg, double fs_hz, Span<double> beat_times_s, const Execution& execution);

}  // namespace eupnea
