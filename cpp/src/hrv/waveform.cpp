#include "hrv/waveform.hpp"

#include "base/check.hpp"
#include "base/parallel.hpp"
#include "dsp/running.hpp"
#include "eupnea/filter.hpp"
#include "hrv/periodogram.hpp"

namespace eupnea {
namespace {

constexpr double kStepS = 1;
// Dropouts up to this long are bridged. A sensor that reads one value for longer than a slow breath's pause is off.
constexpr double kLongestDropoutS = 1;
constexpr double kLongestFlatS = 10;
constexpr double kLeastPartS = 10;
// A rhythm has this share of the band's power close to its peak, which noise seldom has.
constexpr double kLeastPeakShare = 0.35;
constexpr double kPeakHalfWidthHz = 0.05;
constexpr double kPeakRelativeHalfWidth = 0.15;
// A sensor's drift, whose power falls as the square of frequency, peaks low too. A low peak is judged with that undone.
constexpr double kDriftBelowHz = 0.12;
constexpr double kDriftEndsHz = 0.15;
constexpr double kLevelS = 10;
constexpr Index kBlockFrames = 64;

struct Series {
  std::vector<double> values;
  double fs_hz, start_s;
};

// Means of whole groups of samples, at no less than `least_fs_hz`. A group without a finite sample gives NaN.
Series thinned(const Guidance& waveform, double least_fs_hz) {
  const Index size = count(waveform.samples), group = nearest_index(std::floor(waveform.fs_hz / least_fs_hz), 1, size);
  Series series{std::vector<double>(size / group), waveform.fs_hz / static_cast<double>(group),
                waveform.start_s + static_cast<double>(group - 1) / (2 * waveform.fs_hz)};
  for (Index i = 0; i < count(series.values); ++i) {
    double sum = 0, known = 0;
    for (const double value : Span<double>(waveform.samples).slice(i * group, (i + 1) * group)) {
      if (!(std::abs(value) <= 1e30)) continue;
      sum += value;
      ++known;
    }
    series.values[i] = known > 0 ? sum / known : kNaN;
  }
  return series;
}

void mark_holes(Series& series) {
  std::vector<double>& x = series.values;
  for (Index first = 0, last = 0; first < count(x); first = last) {
    const bool is_missing = std::isnan(x[first]);
    while (last < count(x) && (is_missing ? std::isnan(x[last]) : x[last] == x[first])) ++last;
    const double duration_s = static_cast<double>(last - first) / series.fs_hz;
    if (!is_missing && duration_s > kLongestFlatS) std::fill(x.begin() + first, x.begin() + last, kNaN);
    if (is_missing && duration_s <= kLongestDropoutS && first > 0)
      std::fill(x.begin() + first, x.begin() + last, x[first - 1]);
  }
}

// Without drift, and at an even level, so that one sigh or jolt cannot outweigh the breaths around it.
std::vector<Complex> levelled(Span<double> part, double fs_hz, Range band_hz) {
  std::vector<double> x = butterworth(part, fs_hz, band_hz, 2, Padding::mirror), power(x.size());
  for (Index i = 0; i < count(x); ++i) power[i] = square(x[i]);
  power = running_mean(power, odd_samples(kLevelS, fs_hz));
  std::vector<Complex> z(x.size());
  for (Index i = 0; i < count(x); ++i) z[i] = power[i] > 0 ? x[i] / std::sqrt(power[i]) : 0;
  return z;
}

double rhythm_hz(const std::vector<double>& density, double bin_width_hz, Range band_hz) {
  const Index last_bin = count(density) - 2;
  if (last_bin < 1) return kNaN;
  const auto bin_at = [&](double frequency_hz) { return nearest_index(frequency_hz / bin_width_hz, 1, last_bin); };
  const Index low = bin_at(band_hz.low), high = bin_at(band_hz.high);
  const Index peak = std::max_element(density.begin() + low, density.begin() + high + 1) - density.begin();
  const double left = density[peak - 1], middle = density[peak], right = density[peak + 1];
  if (!(left > 0 && right > 0 && middle >= left && middle >= right)) return kNaN;
  const double peak_hz =
      (static_cast<double>(peak) + peak_offset(std::log(left), std::log(middle), std::log(right))) * bin_width_hz;

  const double half_width_hz = std::max(kPeakHalfWidthHz, kPeakRelativeHalfWidth * peak_hz);
  double close = 0, all = 0;
  for (Index bin = low; bin <= high; ++bin) {
    const double frequency_hz = static_cast<double>(bin) * bin_width_hz;
    const double power = density[bin] * (peak_hz < kDriftBelowHz ? square(std::min(frequency_hz, kDriftEndsHz)) : 1);
    all += power;
    if (std::abs(frequency_hz - peak_hz) <= half_width_hz) close += power;
  }
  return close >= kLeastPeakShare * all ? peak_hz : kNaN;
}

void track_part(const Series& series, Index first, Index last, const WaveformSettings& settings,
                const Execution& execution, Guidance& rate) {
  const auto row_at = [&](double sample) {
    return nearest_index(std::ceil((series.start_s + sample / series.fs_hz - rate.time_s[0]) / kStepS), 0,
                         count(rate.time_s));
  };
  const Index first_row = row_at(static_cast<double>(first) - 1), rows = row_at(static_cast<double>(last)) - first_row;
  if (rows == 0) return;
  const std::vector<Complex> z =
      levelled(Span<double>(series.values).slice(first, last), series.fs_hz, settings.band_hz);
  const Index frame = odd_samples(settings.window_s, series.fs_hz);
  for_each_block(divide_up(rows, kBlockFrames), 50.0 * static_cast<double>(frame * rows), execution, [&] {
    return [&, periodogram = Periodogram(frame, 4, series.fs_hz)](Index block) mutable {
      for (Index i = block * kBlockFrames; i < std::min(rows, (block + 1) * kBlockFrames); ++i) {
        const Index centre = nearest_index((rate.time_s[first_row + i] - series.start_s) * series.fs_hz, first, last);
        const std::vector<double>& density = periodogram.density(z, centre - first - frame / 2);
        rate.rate_per_min[first_row + i] = 60 * rhythm_hz(density, periodogram.bin_width_hz(), settings.band_hz);
      }
    };
  });
}

}  // namespace

Guidance rate_of_waveform(const Guidance& waveform, Range span_s, const WaveformSettings& settings,
                          const Execution& execution) {
  require_within(waveform.fs_hz, 0.5, 1e6, "the breathing waveform's sampling rate in Hz");
  const double duration_s = static_cast<double>(waveform.samples.size()) / waveform.fs_hz;
  require(duration_s >= kLeastPartS, "the breathing waveform lasts ", duration_s,
          " s; check its sampling rate, or give at least ", kLeastPartS, " s");
  require(waveform.start_s < span_s.high && waveform.start_s + duration_s > span_s.low,
          "the breathing waveform covers ", waveform.start_s, " to ", waveform.start_s + duration_s,
          " s and the heartbeats ", span_s.low, " to ", span_s.high, " s; put both on one clock");
  Series series = thinned(waveform, 5 * settings.band_hz.high);
  mark_holes(series);

  Guidance rate;
  rate.source = BreathingSource::waveform;
  rate.time_s = even_axis(span_s.low, kStepS, static_cast<Index>((span_s.high - span_s.low) / kStepS) + 2);
  rate.rate_per_min.assign(rate.time_s.size(), kNaN);
  for (Index first = 0, last = 0; first < count(series.values); first = ++last) {
    while (last < count(series.values) && !std::isnan(series.values[last])) ++last;
    if (static_cast<double>(last - first) >= kLeastPartS * series.fs_hz)
      track_part(series, first, last, settings, execution, rate);
  }
  return rate;
}

}  // namespace eupnea
