// Spectra of one channel at several resolutions. They are sums over the beats at their own times, so nothing is
// interpolated, and a gap simply adds nothing.
#pragma once

#include <array>

#include "base/simd.hpp"
#include "dsp/product.hpp"
#include "rate/auto/observations.hpp"

namespace eupnea::automatic {

/// Log power under three window lengths, each also averaged over time; and how steadily each bin's phase is tied to
/// that of the bin an octave up, which tells a wave with a harmonic from two waves.
enum Plane { kShort, kMedium, kLong, kShortMean, kMediumMean, kLongMean, kCoupling, kPlanes };

/// Holds scratch memory, so each thread needs its own.
class Spectra {
 public:
  Spectra();

  /// Rows are valid for the wanted frames and for this many more on either side, where the recording has them.
  static constexpr Index kSpareFrames = 20;

  void compute(const Observations& seen, const Channel& channel, Frames wanted);

  /// One frame's `kBins` values.
  const float* row(Plane plane, Index frame) const { return &planes_[plane][(frame - frames_.first) * kBins]; }

 private:
  struct Window {
    /// By distance in frames and by bin, scaled to unit energy.
    AlignedVector<float> taps;
    std::array<Index, kBins> reach;
  };

  static Window make_window(double duration_s);
  void demodulate(const Observations& seen, const Channel& channel);
  void transform(const Observations& seen, const Window& window, Plane plane);
  void tie_to_octave(Index row, const float* real, const float* imaginary);
  void average(AlignedVector<float>& values, double time_constant_s) const;
  void average_power(const Observations& seen, Plane from, Plane to, double time_constant_s);

  Frames frames_;
  std::array<Window, 3> windows_;
  /// exp(-j omega t) for each bin at even steps through one frame, the frame's end included.
  AlignedVector<float> turn_real_, turn_imaginary_;
  AlignedVector<float> sums_real_, sums_imaginary_, tie_real_, tie_imaginary_;
  std::array<AlignedVector<float>, kPlanes> planes_;
};

}  // namespace eupnea::automatic
