// The SPWVD with an adaptive lag window (Cirugeda, Orini, Laguna and Bailón 2010).

#include "tfd/spwvd.hpp"

#include <numeric>

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "eupnea/window.hpp"
#include "rate/method.hpp"
#include "tfd/adaptive_window.hpp"

namespace eupnea {
namespace {

constexpr Range kPaperBandHz{0.1, 0.65};
constexpr double kPaperFsHz = 4;
constexpr Index kMaxWindow = 4095;

Index read_odd_length(SettingsReader& settings, const std::string& name, Index fallback) {
  const Index length = settings.integer(name, fallback, 1, kMaxWindow);
  require(length % 2 == 1, name, " is ", length, "; give an odd count of samples");
  return length;
}

// The setting `<name>_window` holds a window's name, with its length in `<name>_length`, or the window's own values.
std::vector<double> read_window(SettingsReader& settings, const std::string& name, const char* shape, Index length) {
  const Setting window = settings.any(name + "_window", std::string(shape));
  if (const auto* given = std::get_if<std::string>(&window)) {
    return make_window(*given, read_odd_length(settings, name + "_length", length));
  }
  std::vector<double> values = settings.numbers(name + "_window", {}, 0, 1e30);
  require_centred(values, name + "_window");
  require(count(values) <= kMaxWindow && values[values.size() / 2] > 0, name, "_window cannot be used; give at most ",
          kMaxWindow, " values, with a positive one at the centre");
  return values;
}

std::vector<double> with_unit_sum(std::vector<double> window) {
  const double sum = std::accumulate(window.begin(), window.end(), 0.0);
  for (double& value : window) value /= sum;
  return window;
}

std::vector<std::vector<double>> read_lag_windows(SettingsReader& settings) {
  const Setting shape = settings.any("lag_window", std::string("rectangular"));
  if (!std::holds_alternative<std::string>(shape)) return {read_window(settings, "lag", "", 0)};
  std::vector<std::vector<double>> windows;
  for (const double length : settings.numbers("lag_lengths", {7, 15, 31, 63, 127}, 3, kMaxWindow)) {
    require(std::fmod(length, 2) == 1 && (windows.empty() || length > static_cast<double>(windows.back().size())),
            "lag_lengths holds ", length, "; give odd counts of samples in rising order");
    windows.push_back(make_window(std::get<std::string>(shape), static_cast<Index>(length)));
  }
  return windows;
}

AdaptiveWindowSettings read_settings(SettingsReader& reader) {
  AdaptiveWindowSettings settings;
  settings.time_window = with_unit_sum(read_window(reader, "time", "hamming", 51));
  settings.lag_windows = read_lag_windows(reader);
  // The paper's choice: the same areas as rectangles of 51 and 31 samples.
  settings.amplitude_time_window = with_unit_sum(read_window(reader, "amplitude_time", "hamming", 95));
  settings.amplitude_lag_window = read_window(reader, "amplitude_lag", "exponential", 127);
  settings.kappa = reader.number("kappa", 2, 0, 100);
  settings.constant_amplitude = reader.choice("amplitude", {"varying", "constant"}) == "constant";
  settings.integrate_phase = reader.choice("noise", {"local", "paper"}) == "paper";
  return settings;
}

}  // namespace

Track estimate_spwvd(const MethodCall& call) {
  Track track;
  track.band_hz = call.band_hz.value_or(kPaperBandHz);
  const double fs_hz = read_sampling_rate(call, kPaperFsHz, track.band_hz);
  const auto order = static_cast<int>(call.settings.integer("filter_order", 9, 1, 20));
  const MapOptions options{call.settings.integer("n_freq", 512, 16, 16384), track.band_hz, 1, call.execution};
  AdaptiveWindowSettings settings = read_settings(call.settings);
  const std::optional<double> noise_sd_ms = call.settings.number_or_auto("noise_sd_ms", 0, 1e30);
  call.settings.finish();

  track.step_s = 1 / fs_hz;
  std::vector<double> noise_sds_ms;
  const std::vector<HeartSignal> signals = usable_signals(call, fs_hz);
  const auto row_of = [&](const HeartSignal& signal) {
    return nearest_index((signal.start_s - signals[0].start_s) * fs_hz, 0, Index{1} << 30);
  };
  if (call.keep_map && !signals.empty()) {
    track.map =
        map_of_gaps(MapGrid::make(row_of(signals.back()) + signals.back().size(), fs_hz, options), signals[0].start_s);
  }
  for (const HeartSignal& signal : signals) {
    // A modulation of 1 is one mean interval; an even series' is in seconds already.
    std::vector<double> unit_ms(signal.size(), 1000.0);
    if (call.recording.source != Source::hrv) {
      for (Index i = 0; i < signal.size(); ++i) unit_ms[i] /= signal.mean_rate_hz[i];
    }
    if (noise_sd_ms) settings.noise_variance = square(*noise_sd_ms / mean(unit_ms));

    const std::vector<Complex> z = analytic_modulation(signal, track.band_hz, order, call.execution);
    if (track.map) {
      // The window varies in time, so the map is that of the middle candidate.
      const Distribution shown = spwvd_distribution(z, fs_hz, settings.time_window,
                                                    settings.lag_windows[settings.lag_windows.size() / 2], options);
      render_into(shown, {&track.map->values[row_of(signal) * shown.grid.bins], shown.grid.bins}, call.execution);
    }
    AdaptiveWindowTrack found = adaptive_window_track(z, fs_hz, ceiling_hz(signal), settings, options);
    for (Index i = 0; i < signal.size(); ++i) found.amplitude[i] *= unit_ms[i];
    noise_sds_ms.push_back(std::sqrt(found.noise_variance) * mean(unit_ms));
    track.pieces.push_back(
        {signal.span_s,
         signal.time_s(),
         std::move(found.frequency_hz),
         {{"amplitude", std::move(found.amplitude)}, {"window_length", std::move(found.window_length)}}});
  }
  track.details["noise_sd_ms"] = median(noise_sds_ms);
  return track;
}

}  // namespace eupnea
