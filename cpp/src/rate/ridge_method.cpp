#include "rate/ridge_method.hpp"

#include <numeric>

#include "base/check.hpp"
#include "base/parallel.hpp"
#include "beats/validate.hpp"
#include "dsp/fft.hpp"
#include "eupnea/window.hpp"
#include "tfd/band_pass.hpp"

namespace eupnea {
namespace {

constexpr Range kPaperBandHz{0.1, 0.5};
constexpr double kPaperFsHz = 4.0 / 3;
constexpr double kPaperBins = 512;
constexpr double kPaperFilterFsHz = 4;
constexpr double kPaperFilterS = 64;
// Past this, which allows 288 breaths/min, windows keep their count of samples and so get shorter.
constexpr double kMaxStretch = 8;
// A Hamming-windowed filter is 3 dB down this many cycles per filter length inside its cut-off.
constexpr double kHalfPowerInset = 0.4;

}  // namespace

struct RidgeMethod::Stretch {
  Range span_s;
  /// Of its first estimate, on the result's axis.
  Index first_row = 0;
  std::vector<Complex> z;
  /// One per estimate.
  std::vector<double> ceiling_hz;
};

RidgeMethod::RidgeMethod(const MethodCall& call)
    : call_(call),
      band_hz_(call.band_hz.value_or(kPaperBandHz)),
      fs_hz_(read_sampling_rate(call, kPaperFsHz, band_hz_)),
      time_stretch_(std::clamp(fs_hz_ / kPaperFsHz, 0.25, kMaxStretch)),
      // A lower band needs a longer filter to keep the mean out.
      filter_s_(call.settings.number("filter_s", std::max(kPaperFilterS, 3.2 / band_hz_.low), 4, 600)) {
  const Index n_freq = next_fast_length(nearest_index(kPaperBins * time_stretch_, 1, 16384));
  options_ = {call.settings.integer("n_freq", n_freq, 16, 16384), band_hz_, nearest_index(time_stretch_, 1, 8),
              call.execution};
}

double RidgeMethod::frequency_stretch() const {
  return static_cast<double>(options_.n_freq) / (kPaperBins * time_stretch_);
}

Index RidgeMethod::read_length(const std::string& name, Index paper_length, Index low, Index high) const {
  // An odd length stays odd.
  const Index half = nearest_index(static_cast<double>(paper_length - paper_length % 2) / 2 * time_stretch_, 1, high);
  return call_.settings.integer(name, 2 * half + paper_length % 2, low, high);
}

std::vector<double> RidgeMethod::read_window() const {
  const std::string shape = call_.settings.choice("window", {"hamming", "hann", "rectangular", "exponential"});
  std::vector<double> window = make_window(shape, read_length("window_length", 91, 3, 16384));
  // So that the mean of a row over all bins is the signal's power.
  const double norm = std::sqrt(2 * std::inner_product(window.begin(), window.end(), window.begin(), 0.0));
  for (double& value : window) value /= norm;
  return window;
}

std::vector<RidgeMethod::Stretch> RidgeMethod::filtered_stretches() const {
  const Index decimation = nearest_index(std::ceil(kPaperFilterFsHz / fs_hz_ - 1e-9), 1, 40);
  const Index row_step = decimation * options_.hop;
  const double filter_fs_hz = fs_hz_ * static_cast<double>(decimation), inset_hz = kHalfPowerInset / filter_s_;
  const AnalyticBandPass band_pass({band_hz_.low - inset_hz, band_hz_.high + inset_hz}, filter_fs_hz, filter_s_);
  const double origin_s = recorded_span_s(call_.recording).low;

  std::vector<Stretch> stretches;
  for (const HeartSignal& signal : usable_signals(call_, filter_fs_hz)) {
    const Index start = nearest_index((signal.start_s - origin_s) * filter_fs_hz, 0, Index{1} << 30);
    const Index first = round_up(start, row_step) - start;
    Stretch stretch{signal.span_s, divide_up(start, row_step), {}, {}};
    stretch.z = band_pass.apply(signal.modulation, first, decimation, call_.execution);
    if (!signal.imaginary_ms.empty()) {
      // The filter doubles what it passes, which an analytic series does not need.
      const std::vector<Complex> imaginary_ms =
          band_pass.apply(signal.imaginary_ms, first, decimation, call_.execution);
      for (Index i = 0; i < count(stretch.z); ++i)
        stretch.z[i] = (stretch.z[i] + Complex(0, 1e-3) * imaginary_ms[i]) / 2.0;
    }
    const std::vector<double> ceiling = ceiling_hz(signal);
    for (Index i = first; i < signal.size(); i += row_step) stretch.ceiling_hz.push_back(ceiling[i]);
    if (!stretch.z.empty()) stretches.push_back(std::move(stretch));
  }
  return stretches;
}

Track RidgeMethod::run(const MakeDistribution& make_distribution) const {
  call_.settings.finish();
  Track track;
  track.band_hz = band_hz_;
  track.step_s = static_cast<double>(options_.hop) / fs_hz_;
  const std::vector<Stretch> stretches = filtered_stretches();
  if (stretches.empty()) return track;
  const auto time_of = [&](const Stretch& stretch) {
    return recorded_span_s(call_.recording).low + static_cast<double>(stretch.first_row) * track.step_s;
  };

  // Every stretch has these bins.
  MapGrid grid = MapGrid::make(options_.hop, fs_hz_, options_);
  if (call_.keep_map) {
    grid.rows = stretches.back().first_row + count(stretches.back().ceiling_hz) - stretches.front().first_row;
    track.map = map_of_gaps(grid, time_of(stretches.front()));
  }

  for (const Stretch& stretch : stretches) {
    poll(call_.execution);
    const Distribution distribution = make_distribution(stretch.z, fs_hz_, options_);
    const Index rows = distribution.grid.rows;
    TrackPiece piece{stretch.span_s, even_axis(time_of(stretch), track.step_s, rows), {}, {}};
    if (track.map) {
      const Index first_row = stretch.first_row - stretches.front().first_row;
      const Rows<double> values{&track.map->values[first_row * grid.bins], grid.bins};
      render_into(distribution, values, call_.execution);
      for (Index row = 0; row < rows; ++row)
        piece.rate_hz.push_back(peak_hz(grid, values[row], stretch.ceiling_hz[row]));
    } else {
      piece.rate_hz = trace_ridge_hz(distribution, stretch.ceiling_hz, call_.execution);
    }
    track.pieces.push_back(std::move(piece));
  }
  return track;
}

}  // namespace eupnea
