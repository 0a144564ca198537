#include "rate/method.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"

namespace eupnea {

double read_sampling_rate(const MethodCall& call, double paper_fs_hz, Range band_hz) {
  double default_hz = paper_fs_hz;
  while (band_hz.high > 0.45 * default_hz) default_hz *= 2;
  const double fs_hz = call.settings.number("fs_hz", default_hz, 0.1, 1000);
  require(band_hz.high < fs_hz / 2, "fs_hz is ", fs_hz, " and the band reaches ", band_hz.high,
          " Hz; raise fs_hz to over twice that, or lower the band");
  return fs_hz;
}

std::vector<HeartSignal> usable_signals(const MethodCall& call, double fs_hz) {
  std::vector<HeartSignal> signals = heart_signals(call.recording, call.beats, fs_hz, call.execution);
  const auto is_short = [](const HeartSignal& signal) {
    return signal.span_s.high - signal.span_s.low < kLeastStretchS;
  };
  signals.erase(std::remove_if(signals.begin(), signals.end(), is_short), signals.end());
  return signals;
}

std::vector<double> ceiling_hz(const HeartSignal& signal) {
  std::vector<double> ceiling = signal.mean_rate_hz;
  for (double& value : ceiling) value /= 2;
  return ceiling;
}

}  // namespace eupnea
