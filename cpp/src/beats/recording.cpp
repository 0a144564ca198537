#include "eupnea/recording.hpp"

#include "base/check.hpp"
#include "beats/validate.hpp"

namespace eupnea {

Recording Recording::from_rr_ms(Span<double> intervals_ms) {
  require_finite(intervals_ms, "the list of intervals");
  std::vector<double> times_s{0.0};
  double elapsed_ms = 0;
  for (Index i = 0; i < intervals_ms.size(); ++i) {
    require(intervals_ms[i] > 0, "the interval at index ", i, " is ", intervals_ms[i],
            " ms; intervals must be positive");
    elapsed_ms += intervals_ms[i];
    times_s.push_back(elapsed_ms / 1000);
  }
  return from_beats(times_s);
}

Recording Recording::from_beats(Span<double> times_s) {
  Recording recording;
  recording.beat_times_s.assign(times_s.begin(), times_s.end());
  require_consistent(recording);
  return recording;
}

Recording Recording::from_hrv(Span<double> series_ms, double fs_hz) {
  Recording recording;
  recording.source = Source::hrv;
  recording.hrv_ms.assign(series_ms.begin(), series_ms.end());
  recording.hrv_fs_hz = fs_hz;
  require_consistent(recording);
  return recording;
}

Recording Recording::from_hrv(Span<Complex> analytic_ms, double fs_hz) {
  Recording recording = from_hrv(Span<double>{}, fs_hz);
  for (const Complex& value : analytic_ms) {
    recording.hrv_ms.push_back(value.real());
    recording.hrv_imaginary_ms.push_back(value.imag());
  }
  require_consistent(recording);
  return recording;
}

}  // namespace eupnea
