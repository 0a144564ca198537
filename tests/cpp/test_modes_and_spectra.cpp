#include <algorithm>

#include "eupnea/emd.hpp"
#include "eupnea/rate.hpp"
#include "eupnea/spectra.hpp"
#include "testing.hpp"

using namespace eupnea;
using namespace eupnea::testing;

TEST(emd_sums_to_any_input_that_it_accepts) {
  Random random(43);
  for (int trial = 0; trial < 300; ++trial) {
    const std::vector<double> x = random.hostile_signal(random.integer(0, trial % 4 == 0 ? 300 : 20));
    EmdOptions options;
    if (trial % 3 == 0) options.sifts = random.hostile_count(5);
    if (trial % 5 == 0) options.max_modes = random.hostile_count(3);
    Modes modes;
    if (is_refused([&] { modes = emd(x, options); })) continue;
    double largest = 1e-300;
    for (const double value : x) largest = std::max(largest, std::abs(value));
    for (Index i = 0; i < static_cast<Index>(x.size()); ++i) {
      double sum = modes.residue[i];
      for (Index k = 0; k < modes.count; ++k) sum += modes.mode(k)[i];
      CHECK_NEAR(sum, x[i], 1e-12 * largest);
    }
  }
}

TEST(emd_stops_when_asked) {
  EmdOptions options;
  options.execution.should_stop = [] { return true; };
  bool stopped = false;
  try {
    emd(std::vector<double>{0, 1, 0, 2, 0, 1, 0}, options);
  } catch (const Cancelled&) {
    stopped = true;
  }
  CHECK(stopped);
}

TEST(lomb_scargle_is_finite_on_any_input_that_it_accepts) {
  Random random(44);
  for (int trial = 0; trial < 300; ++trial) {
    const std::vector<double> values = random.hostile_signal(random.integer(0, 30));
    std::vector<double> time_s(values.size()), frequency_hz(random.integer(0, 11));
    for (std::size_t i = 1; i < time_s.size(); ++i)
      time_s[i] = time_s[i - 1] + (trial % 4 == 0 ? random.hostile(1) : 1);
    for (double& value : frequency_hz) value = trial % 3 == 0 ? random.hostile(0.5) : random.uniform(0, 1);
    std::vector<Range> windows_s(random.integer(0, 3));
    for (Range& window_s : windows_s) window_s = {random.hostile(random.uniform(0, 15)), random.hostile(20)};
    std::vector<double> power;
    if (is_refused([&] { power = lomb_scargle(time_s, values, frequency_hz, windows_s); })) continue;
    CHECK(power.size() == windows_s.size() * frequency_hz.size());
    for (const double value : power) CHECK(std::isfinite(value) && value >= 0);
  }
}

TEST(spectral_methods_stay_in_band_under_hostile_settings) {
  Random random(45);
  const Recording recording = Recording::from_beats(breathing_beats_s(20, 50));
  for (int trial = 0; trial < 80; ++trial) {
    RateOptions options;
    options.method = std::vector<std::string>{"emd", "lomb_scargle", "welch", "fft"}[trial % 4];
    options.keep_map = true;
    options.settings = {{"window_s", random.hostile(random.uniform(5, 70))}, {"step_s", random.hostile(4)}};
    if (trial % 4 == 0) options.settings.emplace("delta_hz", random.hostile(0.001));
    if (trial % 4 == 3) options.settings.emplace("padded_length", random.hostile(64));
    if (trial % 3 == 0) options.band_per_min = Range{random.uniform(1, 45), random.uniform(30, 90)};
    BreathingRate result;
    if (is_refused([&] { result = breathing_rate(recording, options); })) continue;
    for (const double rate : result.rate_per_min) {
      CHECK(!(rate < result.band_per_min.low - 1e-9 || rate > result.band_per_min.high + 1e-9));
    }
  }
}
