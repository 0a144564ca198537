#include "eupnea/detect.hpp"
#include "eupnea/recording.hpp"

namespace eupnea {

Recording Recording::from_ecg(Span<double> samples, double fs_hz, const Execution& execution) {
  Recording recording = from_beats(detect_qrs(samples, fs_hz, execution));
  recording.source = Source::ecg;
  return recording;
}

Recording Recording::from_ppg(Span<double> samples, double fs_hz, const Execution& execution) {
  Recording recording = from_beats(detect_pulses(samples, fs_hz, execution));
  recording.source = Source::ppg;
  return recording;
}

}  // namespace eupnea
