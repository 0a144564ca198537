#pragma once

#include <vector>

#include "dsp/fft.hpp"

namespace eupnea {

/// Hann-windowed spectra of frames of one length. It holds scratch memory, so each thread needs its own.
class Periodogram {
 public:
  /// The transform is at least `padding` times as long as the frame.
  Periodogram(Index frame_length, Index padding, double fs_hz);

  /// The power of an analytic signal per Hz, from 0 Hz to half the sampling rate, for the frame that starts at `first`.
  /// The signal is taken as zero outside its ends. The values stay valid until the next call.
  const std::vector<double>& density(Span<Complex> z, Index first);
  double bin_width_hz() const { return bin_width_hz_; }

 private:
  std::vector<double> window_, density_;
  FftPlan<double> plan_;
  std::vector<Split<double>> frame_, scratch_;
  double bin_width_hz_, scale_ = 0;
};

}  // namespace eupnea
