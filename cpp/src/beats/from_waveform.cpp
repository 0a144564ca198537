#include "beats/shapes.hpp"
#include "eupnea/detect.hpp"
#include "eupnea/recording.hpp"

namespace eupnea {

Recording Recording::from_ecg(Span<double> samples, double fs_hz, const Execution& execution) {
  Recording recording = from_beats(detect_qrs(samples, fs_hz, execution));
  recording.source = Source::ecg;
  recording.beat_shapes = measure_qrs_shapes(samples, fs_hz, recording.beat_times_s, execution);
  return recording;
}

Recording Recording::from_ppg(Span<double> samples, double fs_hz, const Execution& execution) {
  Recording recording = from_beats(detect_pulses(samples, fs_hz, execution));
  recording.source = Source::ppg;
  recording.beat_shapes = measure_pulse_shapes(samples, fs_hz, recording.beat_times_s, execution);
  return recording;
}

}  // namespace eupnea
