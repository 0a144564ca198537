// The ground truth of Khan, Jönsson and Sandsten (2017), section 3.5.

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "dsp/running.hpp"
#include "dsp/spline.hpp"
#include "eupnea/filter.hpp"
#include "eupnea/tfd.hpp"
#include "eupnea/window.hpp"
#include "tfd/band_pass.hpp"
#include "tfd/s_method.hpp"

namespace eupnea {
namespace {

constexpr double kPaperFsHz = 4;
constexpr double kWindowS = 32;
// The paper's 100 samples, at its cut-off of 0.1 Hz.
constexpr double kFilterCycles = 2.5;
constexpr double kBinWidthHz = 1.0 / 256;
// A shorter stretch holds too few breaths, and a value held for as long is a sensor that is off.
constexpr double kLeastStretchS = 10;

// The first and one past the last sample of each stretch that is long enough, and neither missing nor flat.
std::vector<std::pair<Index, Index>> live_stretches(Span<double> waveform, double fs_hz) {
  const Index least = nearest_index(kLeastStretchS * fs_hz, 4, Index{1} << 30);
  std::vector<std::pair<Index, Index>> stretches;
  Index start = 0;
  for (Index first = 0, last = 1; first < waveform.size(); first = last++) {
    while (last < waveform.size() && waveform[last] == waveform[first]) ++last;
    if (std::isfinite(waveform[first]) && last - first < least) continue;
    if (first - start >= least) stretches.emplace_back(start, first);
    start = last;
  }
  if (waveform.size() - start >= least) stretches.emplace_back(start, waveform.size());
  return stretches;
}

// At times from the first sample, with zero mean and a peak of about one.
std::vector<double> resample(Span<double> x, double own_fs_hz, Span<double> time_s, double fs_hz) {
  std::vector<double> smooth(x.begin(), x.end());
  const double level = mean(x);
  double peak = 1e-300;
  for (const double value : x) peak = std::max(peak, std::abs(value - level));
  for (double& value : smooth) value = (value - level) / peak;
  if (own_fs_hz > fs_hz) smooth = butterworth(smooth, own_fs_hz, {0, 0.45 * fs_hz}, 8);
  // The spline needs only a few knots per output sample.
  const Index step = nearest_index(own_fs_hz / (4 * fs_hz), 1, x.size() / 2), knots = divide_up(x.size(), step);
  for (Index i = 0; i < knots; ++i) smooth[i] = smooth[i * step];
  smooth.resize(knots);
  return CubicSpline(even_axis(0, static_cast<double>(step) / own_fs_hz, knots), smooth).values(time_s);
}

std::vector<double> smoothed_peak_hz(Span<double> x, double fs_hz, Range band_hz, const Execution& execution) {
  const AnalyticBandPass high_pass({band_hz.low, fs_hz / 2}, fs_hz, kFilterCycles / band_hz.low);
  const std::vector<Complex> z = high_pass.apply(x, 0, 1, execution);
  const Index window = odd_samples(kWindowS, fs_hz);
  // The filter's edge is gentle, so a peak may lie somewhat under it.
  const MapOptions options{static_cast<Index>(fs_hz / (2 * kBinWidthHz)), Range{band_hz.low / 2, band_hz.high}, 1, {}};
  const Distribution map = s_method_distribution(z, fs_hz, make_window("hann", window), 1, options);
  return running_mean(trace_ridge_hz(map, {}, execution), window);
}

}  // namespace

ReferenceRate reference_rate(Span<double> waveform, double fs_hz, Range band_per_min, const Execution& execution) {
  require_sampling_rate(fs_hz);
  require_band(band_per_min, "band");
  require(band_per_min.low >= 1 && band_per_min.high <= 1200, "band is (", band_per_min.low, ", ", band_per_min.high,
          "); give it in breaths/min, not Hz, between 1 and 1200");
  const Range band_hz{band_per_min.low / 60, std::min(band_per_min.high / 60, fs_hz / 2)};
  require(band_hz.low < band_hz.high, "a waveform sampled at ", fs_hz, " Hz cannot show ", band_per_min.low,
          " breaths/min; check fs, or lower the band");
  const double duration_s = static_cast<double>(waveform.size() - 1) / fs_hz;
  require(duration_s <= kMaxDurationS, "the breathing waveform lasts over 31 days; check fs, or split it");
  const std::vector<std::pair<Index, Index>> stretches = live_stretches(waveform, fs_hz);
  require(!stretches.empty(), "the breathing waveform has no ", kLeastStretchS,
          " s that are neither missing nor flat; check fs and the choice of channel");

  double even_fs_hz = kPaperFsHz;
  while (band_hz.high > 0.46 * even_fs_hz) even_fs_hz *= 2;
  ReferenceRate result;
  result.time_s = even_axis(0, 1 / even_fs_hz, static_cast<Index>(duration_s * even_fs_hz) + 1);
  result.rate_per_min.assign(result.time_s.size(), kNaN);
  for (const auto& [first, last] : stretches) {
    poll(execution);
    require_finite(waveform.slice(first, last), "the breathing waveform");
    const double start_s = static_cast<double>(first) / fs_hz, end_s = static_cast<double>(last - 1) / fs_hz;
    const auto first_row = static_cast<Index>(std::ceil(start_s * even_fs_hz));
    const Index rows = static_cast<Index>(end_s * even_fs_hz) + 1 - first_row;
    const std::vector<double> time_s = even_axis(result.time_s[first_row] - start_s, 1 / even_fs_hz, rows);
    const std::vector<double> peak_hz = smoothed_peak_hz(
        resample(waveform.slice(first, last), fs_hz, time_s, even_fs_hz), even_fs_hz, band_hz, execution);
    for (Index row = 0; row < rows; ++row) result.rate_per_min[first_row + row] = 60 * peak_hz[row];
  }
  return result;
}

}  // namespace eupnea
