#include "rate/auto/refine.hpp"

#include <tuple>

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "dsp/fft.hpp"
#include "dsp/running.hpp"

namespace eupnea::automatic {
namespace {

using Phasor = Split<double>;

// At 15 breaths/min; it shortens with the square root of the rate.
constexpr double kWindowS = 18;
// Against the channels' weights: a wave that holds a third of a channel's power corrects the track by about half.
constexpr double kWeightOfTrack = 0.04;
// At 15 breaths/min: just outside the window's main lobe.
constexpr double kFlankHz = 0.085;
constexpr Index kUsualFrames = 21;

// exp(-j phase) at each sample, for a rate that is linear between frames.
std::vector<Phasor> carrier(const Observations& seen, const std::vector<double>& rate_hz) {
  std::vector<Phasor> turns(seen.time_s.size());
  double cycles = 0;
  Index frame = 0;
  for (Index i = 0; i < count(turns); ++i) {
    for (; frame + 2 < seen.frames && static_cast<double>(frame + 1) * kFrameS <= seen.time_s[i]; ++frame) {
      cycles += kFrameS * (rate_hz[frame] + rate_hz[frame + 1]) / 2;
      cycles -= std::floor(cycles);
    }
    const double into_s = seen.time_s[i] - static_cast<double>(frame) * kFrameS;
    const double now =
        cycles + into_s * (rate_hz[frame] + (rate_hz[frame + 1] - rate_hz[frame]) * into_s / (2 * kFrameS));
    turns[i] = {std::cos(2 * kPi * now), -std::sin(2 * kPi * now)};
  }
  return turns;
}

// For each frame, a channel's wave at the track's rate: its share of the power, and how fast its phase still turns.
struct Fits {
  std::vector<double> coherence;
  std::vector<double> coherence_times_error_hz;
};

std::vector<double> shifted(std::vector<double> rate_hz, double shift_hz) {
  for (double& value : rate_hz) value += shift_hz * std::sqrt(value / 0.25);
  return rate_hz;
}

class Refiner {
 public:
  Refiner(const Observations& seen, const std::vector<double>& rate_hz, double shift_hz)
      : seen_(seen), rate_hz_(rate_hz), turns_(carrier(seen, shifted(rate_hz, shift_hz))) {}

  Fits fit(const Channel& channel, const Execution& execution) const {
    constexpr Index kBlockFrames = 4096;
    constexpr double kFrameNs = 150;
    Fits fits{std::vector<double>(seen_.frames), std::vector<double>(seen_.frames)};
    const auto fit_block = [&](Index block) {
      for (Index j = block * kBlockFrames; j < std::min(seen_.frames, (block + 1) * kBlockFrames); ++j) {
        std::tie(fits.coherence[j], fits.coherence_times_error_hz[j]) = fit_frame(channel, j);
      }
    };
    parallel_for(divide_up(seen_.frames, kBlockFrames), kFrameNs * static_cast<double>(seen_.frames), execution,
                 fit_block);
    return fits;
  }

 private:
  // The window is (1 - u^2)^2, and its derivative gives the phase's slope.
  std::pair<double, double> fit_frame(const Channel& channel, Index frame) const {
    const double half_s = kWindowS / 2 * std::sqrt(0.25 / rate_hz_[frame]);
    const double now_s = static_cast<double>(frame) * kFrameS;
    Phasor wave{0, 0}, slope{0, 0};
    double weight_sum = 0, energy = 0;
    Index i = std::lower_bound(seen_.time_s.begin(), seen_.time_s.end(), now_s - half_s) - seen_.time_s.begin();
    for (; i < count(turns_) && seen_.time_s[i] < now_s + half_s; ++i) {
      const double u = (seen_.time_s[i] - now_s) / half_s, bump = 1 - u * u, value = channel.change[i];
      wave = wave + turns_[i].scaled(value * bump * bump);
      slope = slope + turns_[i].scaled(value * 4 * u * bump / half_s);
      weight_sum += bump * bump;
      energy += bump * bump * value * value;
    }
    if (weight_sum < 1) return {};
    const double power = square(wave.re) + square(wave.im), scale = 2 / (weight_sum * (energy + 0.05 * weight_sum));
    return {power * scale, scale * (slope.im * wave.re - slope.re * wave.im) / (2 * kPi)};
  }

  const Observations& seen_;
  const std::vector<double>& rate_hz_;
  std::vector<Phasor> turns_;
};

// Where the track strays little from its own average, the straying is noise, and the average is the better estimate.
void steady(std::vector<double>& rate_hz) {
  constexpr Index kWidth = 13;
  constexpr double kNoiseShare = 0.02;
  const std::vector<double> average = running_mean(running_mean(rate_hz, kWidth), kWidth);
  std::vector<double> straying(rate_hz.size());
  for (Index j = 0; j < count(rate_hz); ++j) straying[j] = square(rate_hz[j] / average[j] - 1);
  straying = running_mean(straying, 2 * kWidth + 1);
  for (Index j = 0; j < count(rate_hz); ++j) {
    rate_hz[j] += (average[j] - rate_hz[j]) / (1 + square(straying[j] / square(kNoiseShare)));
  }
}

}  // namespace

Refinement refine_track(const Observations& seen, const std::vector<double>& rate_hz, const Execution& execution) {
  const std::vector<double> nothing(seen.frames, 0.0);
  Refinement result{running_mean(rate_hz, 3), nothing, nothing, nothing};
  const Refiner on_track(seen, result.rate_hz, 0), below(seen, result.rate_hz, -kFlankHz),
      above(seen, result.rate_hz, kFlankHz);
  std::vector<double> weights = nothing, errors_hz = nothing;
  for (const Channel& channel : seen.channels) {
    const Fits fits = on_track.fit(channel, execution);
    const std::vector<double> usual = running_mean(fits.coherence, kUsualFrames);
    const std::vector<double> lower = running_mean(below.fit(channel, execution).coherence, kUsualFrames);
    const std::vector<double> upper = running_mean(above.fit(channel, execution).coherence, kUsualFrames);
    for (Index j = 0; j < seen.frames; ++j) {
      const double trust = square(usual[j]) / (1.1 - std::min(usual[j], 1.0));
      weights[j] += trust * fits.coherence[j];
      errors_hz[j] += trust * fits.coherence_times_error_hz[j];
      const double prominence = usual[j] / (usual[j] + std::max(lower[j], upper[j]) + 0.02);
      result.coherence[j] = std::max(result.coherence[j], std::min(1.0, fits.coherence[j]));
      result.best_prominence[j] = std::max(result.best_prominence[j], prominence);
      result.mean_prominence[j] += prominence / static_cast<double>(seen.channels.size());
    }
  }

  for (Index j = 0; j < seen.frames; ++j) {
    const double limit_hz = 0.2 * result.rate_hz[j];
    result.rate_hz[j] += std::clamp(errors_hz[j] / (weights[j] + kWeightOfTrack), -limit_hz, limit_hz);
  }
  steady(result.rate_hz);
  return result;
}

}  // namespace eupnea::automatic
