#include <algorithm>

#include "base/numeric.hpp"
#include "eupnea/hrv.hpp"
#include "eupnea/poles.hpp"
#include "testing.hpp"

using namespace eupnea;
using namespace eupnea::testing;

namespace {

std::vector<double> tones(double duration_s, double fs_hz, double lf_amplitude, double hf_amplitude) {
  std::vector<double> values = even_axis(0, 1 / fs_hz, static_cast<Index>(duration_s * fs_hz));
  for (double& value : values) {
    value = 850 + lf_amplitude * std::sin(2 * kPi * 0.1 * value) + hf_amplitude * std::sin(2 * kPi * 0.25 * value);
  }
  return values;
}

Guidance hostile_guidance(Random& random) {
  switch (random.integer(0, 3)) {
    case 0:
      return Guidance::none();
    case 1:
      return Guidance::from_waveform(random.hostile_signal(random.integer(0, 400)), random.hostile(4),
                                     random.hostile(0));
    case 2:
      return Guidance::from_waveform(tones(40, 10, 0, 1), random.hostile(10), random.hostile(5));
    default:
      return Guidance::from_rate(std::vector{random.hostile(0), random.hostile(20), random.hostile(40)},
                                 std::vector{random.hostile(6), random.hostile(15), random.hostile(50)});
  }
}

}  // namespace

TEST(poles_of_samples_are_recovered) {
  const Complex first = std::polar(0.99, 0.7), second = std::polar(1.0, -2.0);
  std::vector<Complex> samples(41);
  for (int k = 0; k < 41; ++k) samples[k] = 3.0 * std::pow(first, k) + Complex(0, 2) * std::pow(second, k);
  const DampedSinusoids fit = damped_sinusoids_of_samples(samples, 1);
  CHECK_NEAR(fit.poles[0], first, 1e-9);
  CHECK_NEAR(fit.poles[1], second, 1e-9);
  CHECK_NEAR(fit.amplitudes[0], Complex(3), 1e-8);
  CHECK_NEAR(fit.amplitudes[1], Complex(0, 2), 1e-8);
  CHECK(std::isnan(fit.frequency_hz[2]));
}

TEST(poles_survive_hostile_input) {
  Random random(5);
  int accepted = 0;
  for (int trial = 0; trial < 300; ++trial) {
    const std::vector<Complex> z = random.hostile_complex_signal(random.integer(0, 24));
    DampedSinusoidOptions options;
    options.prediction.order = random.hostile_count(random.integer(2, 6));
    if (trial % 2 == 0) options.prediction.rank = random.hostile_count(2);
    options.lags = random.hostile_count(13);
    options.lag_decay = random.hostile(0.02);
    options.time_window = {random.hostile(1), 1, 1};
    options.hop = random.hostile_count(3);
    if (trial % 3 == 0) options.known_frequency_hz.assign(z.size(), random.hostile(0.3));
    is_refused([&] { damped_sinusoids_of_samples(z, 4, options.prediction); });
    is_refused([&] {
      const DampedSinusoids fit = damped_sinusoids(z, random.hostile(4), options);
      CHECK(count(fit.poles) == fit.terms * count(fit.time_s));
      for (Index i = 0; i < count(fit.poles); ++i) {
        CHECK(std::isfinite(std::abs(fit.amplitudes[i])) == std::isfinite(fit.frequency_hz[i]));
      }
      ++accepted;
    });
  }
  CHECK(accepted > 30);
}

TEST(hrv_power_is_half_the_squared_swing) {
  const Recording recording = Recording::from_hrv(tones(120, 4, 30, 40), 4);
  for (const char* method : {"parametric", "band"}) {
    for (const Guidance& breathing : {Guidance::none(), Guidance::from_waveform(tones(120, 10, 0, 1), 10),
                                      Guidance::from_rate(std::vector{0.0, 120.0}, std::vector{15.0, 15.0})}) {
      const HrvComponents result = hrv_components(recording, {method, breathing, {{"hop", 120.0}}, {}});
      CHECK(result.breathing_source == breathing.source);
      CHECK_NEAR(result.hf_power_ms2[2], 800, 8);
      CHECK_NEAR(result.lf_power_ms2[2], 450, 4.5);
      CHECK_NEAR(result.hf_frequency_hz[2], 0.25, 0.001);
    }
  }
}

TEST(hrv_can_be_cancelled) {
  bool was_cancelled = false;
  try {
    hrv_components(Recording::from_beats(breathing_beats_s(15, 40)),
                   {"band", Guidance::none(), {}, {1, [] { return true; }}});
  } catch (const Cancelled&) {
    was_cancelled = true;
  }
  CHECK(was_cancelled);
}

TEST(hrv_survives_hostile_input) {
  const std::vector<std::pair<const char*, double>> usual{
      {"half_width_hz", 0.1}, {"fs_hz", 1},     {"detrend_hz", 0.01}, {"window_s", 5},
      {"lag_s", 50},          {"least_snr", 1}, {"least_lf_s", 20},   {"least_share", 0}};
  Random random(6);
  int accepted = 0;
  for (int trial = 0; trial < 80; ++trial) {
    HrvOptions options{trial % 2 == 0 ? "parametric" : "band", hostile_guidance(random), {}, {}};
    options.settings = {{"hop", static_cast<double>(random.integer(20, 150))}, {"fs_hz", 2.0}, {"lag_s", 20.0}};
    const auto& setting = usual[random.integer(0, count(usual) - 1)];
    options.settings[setting.first] = random.hostile(setting.second);
    is_refused([&] {
      const Recording recording = trial % 3 == 0 ? Recording::from_beats(breathing_beats_s(15, random.uniform(10, 45)))
                                  : trial % 3 == 1 ? Recording::from_hrv(random.hostile_signal(60), random.hostile(1.5))
                                                   : Recording::from_hrv(random.hostile_complex_signal(80), 2);
      const HrvComponents result = hrv_components(recording, options);
      for (const auto* power : {&result.lf_power_ms2, &result.hf_power_ms2}) {
        CHECK(power->size() == result.time_s.size());
        CHECK(std::none_of(power->begin(), power->end(), [](double value) { return value <= 0 || std::isinf(value); }));
      }
      ++accepted;
    });
  }
  CHECK(accepted > 15);
}
