// The cells that the default estimator scores: frames evenly spaced in time, bins evenly spaced in log frequency.
// Times and frequencies in this folder are on the model's clock; see `Observations::dilation`.
#pragma once

#include <cmath>

#include "eupnea/types.hpp"

namespace eupnea::automatic {

inline constexpr double kFrameS = 2;
inline constexpr Index kBinsPerOctave = 20;
inline constexpr Index kBins = 112;
inline constexpr double kLowestHz = 2.5 / 60;

inline constexpr Range kDefaultBandHz{3.0 / 60, 90.0 / 60};

inline double bin_hz(double bin) { return kLowestHz * std::exp2(bin / kBinsPerOctave); }
inline double bin_of(double frequency_hz) { return kBinsPerOctave * std::log2(frequency_hz / kLowestHz); }

/// Frames [first, last).
struct Frames {
  Index first = 0;
  Index last = 0;

  Index size() const { return last - first; }
};

}  // namespace eupnea::automatic
