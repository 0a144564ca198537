#include "rate/auto/features.hpp"

#include <cstring>

#include "base/numeric.hpp"

namespace eupnea::automatic {
namespace {

using V = Pack<float>;

struct Tap {
  Plane plane;
  Index shift;
  Index frames_later = 0;
};

// Near bins give a peak's sharpness. A shift of 20 is an octave and of 32 a factor of three: its harmonics, and what it
// may be a harmonic of.
constexpr Tap kTaps[] = {{kShort, 0},
                         {kShort, -4},
                         {kShort, 4},
                         {kMedium, 0},
                         {kMedium, -3},
                         {kMedium, 3},
                         {kMedium, -8},
                         {kMedium, 8},
                         {kMedium, -20},
                         {kMedium, 20},
                         {kLong, 0},
                         {kLong, -2},
                         {kLong, 2},
                         {kShortMean, 0},
                         {kShortMean, -5},
                         {kShortMean, 5},
                         {kShortMean, -20},
                         {kShortMean, 20},
                         {kShortMean, -32},
                         {kShortMean, 32},
                         {kMediumMean, 0},
                         {kMediumMean, -3},
                         {kMediumMean, 3},
                         {kMediumMean, -7},
                         {kMediumMean, 7},
                         {kMediumMean, -14},
                         {kMediumMean, 14},
                         {kMediumMean, -20},
                         {kMediumMean, 20},
                         {kMediumMean, -32},
                         {kLongMean, 0},
                         {kLongMean, -2},
                         {kLongMean, 2},
                         {kLongMean, -6},
                         {kLongMean, 6},
                         {kLongMean, -20},
                         {kLongMean, 20},
                         {kCoupling, 0},
                         {kCoupling, -20},
                         // Earlier and later frames, level and slanted: a ridge that lasts, or one that sweeps.
                         {kShort, 0, -4},
                         {kShort, 0, 4},
                         {kShort, -4, -4},
                         {kShort, 4, 4},
                         {kShort, 4, -4},
                         {kShort, -4, 4},
                         {kMediumMean, 0, -20},
                         {kMediumMean, 0, 20}};
constexpr Index kOtherCellFeatures = 9;
static_assert(static_cast<Index>(std::size(kTaps)) + kOtherCellFeatures == kCellFeatures);

// A rival peak is one at least this many bins away.
constexpr Index kRivalBins = 7;
constexpr float kNoRival = -1.75F;

void copy_shifted(const float* from, Index shift, float* to) {
  const Index skip = std::abs(shift);
  std::memcpy(shift < 0 ? to + skip : to, shift < 0 ? from : from + skip, (kBins - skip) * sizeof(float));
  std::fill_n(shift < 0 ? to : to + kBins - skip, skip, from[shift < 0 ? 0 : kBins - 1]);
}

// The strongest rival below and above each bin.
void find_rivals(const float* power, Index bins, float* below, float* above) {
  std::fill_n(below, kBins, kNoRival);
  std::fill_n(above, kBins, kNoRival);
  float lower = kNoRival, higher = kNoRival;
  for (Index b = 0; b + kRivalBins < bins; ++b) {
    below[b + kRivalBins] = lower = std::max(lower, power[b]);
    above[bins - 1 - b - kRivalBins] = higher = std::max(higher, power[bins - 1 - b]);
  }
}

// Beats sample the steps and the strides, whose lines therefore fold about multiples of the heart rate.
V stride_nearness(V frequency_hz, double cadence_hz, double heart_rate_hz) {
  constexpr float kWidthHz = 0.045F;
  V distance_hz = 1.0F;
  for (const double line_hz : {cadence_hz / 2, cadence_hz}) {
    distance_hz =
        min(distance_hz, abs(frequency_hz - static_cast<float>(std::abs(std::remainder(line_hz, heart_rate_hz)))));
  }
  const V spread = distance_hz / kWidthHz;
  return V(2.0F) / madd(spread * spread, spread * spread, 1.0F);
}

void describe_bins(const Observations& seen, Index frame, const float* interval_scores, Rows<float> out) {
  const auto nepers_per_bin = static_cast<float>(std::log(2.0) / kBinsPerOctave);
  const double heart_rate_hz = seen.heart_rate_hz[frame];
  const auto log_lowest = static_cast<float>(std::log(kLowestHz / 0.3));
  const auto log_heart_rate = static_cast<float>(std::log(heart_rate_hz / 1.4));
  for (Index b = 0; b < kBins; b += V::kLanes) {
    const V log_frequency = madd(V::ramp(static_cast<float>(b)), nepers_per_bin, log_lowest);
    const V frequency_hz = V(0.3F) * exp(log_frequency);
    const V share = frequency_hz * static_cast<float>(2 / heart_rate_hz);
    log_frequency.store(out[0] + b);
    (log_frequency - log_heart_rate).store(out[1] + b);
    (V(2.0F) * share * share).store(out[2] + b);
    (seen.cadence_hz[frame] > 0 ? stride_nearness(frequency_hz, seen.cadence_hz[frame], heart_rate_hz) : 0.0F)
        .store(out[3] + b);
    (interval_scores != nullptr ? madd(max(V::load(interval_scores + b), -12.0F), 0.25F, 1.0F) : 0.0F)
        .store(out[4] + b);
  }
}

}  // namespace

Index open_bins(const Observations& seen, Index frame) {
  return nearest_index(std::floor(bin_of(seen.heart_rate_hz[frame] / 2)) + 1, 1, kBins);
}

void describe_frame(const Observations& seen, const Channel& channel, const Spectra& spectra, Index frame,
                    const float* interval_scores, FrameFeatures& features) {
  const Rows<float> cells{features.cells.data(), kBins};
  Index row = 0;
  for (const Tap& tap : kTaps)
    copy_shifted(spectra.row(tap.plane, std::clamp<Index>(frame + tap.frames_later, 0, seen.frames - 1)), tap.shift,
                 cells[row++]);
  for (const Plane plane : {kMedium, kMediumMean}) {
    find_rivals(spectra.row(plane, frame), open_bins(seen, frame), cells[row], cells[row + 1]);
    row += 2;
  }
  describe_bins(seen, frame, interval_scores, cells.from(row, 0));

  // Each is scaled to a spread of about one, and held to the range that the model has seen.
  const bool is_shape = channel.shape_kind >= 0;
  const double shared[] = {2.5 * std::log(seen.heart_rate_hz[frame] / 1.4),
                           2.5 * seen.exertion[frame],
                           5 * seen.recovery[frame],
                           5 * seen.trend[frame],
                           0.7 * std::log(channel.size[frame] / (is_shape ? 0.05 : 0.02)),
                           is_shape ? 0 : seen.quantum_s * seen.heart_rate_hz[frame] / channel.size[frame],
                           2 * channel.smoothness[frame],
                           2 * channel.surge[frame],
                           2 * (1 - seen.coverage[frame]),
                           4 * (1 - seen.soundness[frame])};
  static_assert(static_cast<Index>(std::size(shared)) + kShapeKinds == kFrameFeatures);
  features.shared.fill(0);
  std::transform(std::begin(shared), std::end(shared), features.shared.begin(),
                 [](double value) { return static_cast<float>(std::clamp(value, -3.0, 3.0)); });
  if (is_shape) features.shared[std::size(shared) + channel.shape_kind] = 1;
}

}  // namespace eupnea::automatic
