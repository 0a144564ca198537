#pragma once

#include <vector>

#include "eupnea/execution.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

/// A Hamming-windowed FIR band-pass without delay. It passes positive frequencies only, so that it gives the analytic
/// signal of a real one from nearby samples alone.
class AnalyticBandPass {
 public:
  /// The gain at the edges of `band_hz` is one half.
  AnalyticBandPass(Range band_hz, double fs_hz, double duration_s);

  /// The output at the samples first, first + step ... The signal holds its end values outside its ends.
  std::vector<Complex> apply(Span<double> x, Index first, Index step, const Execution& execution) const;

 private:
  Index reach_;
  /// Padded with zeros to whole packs.
  std::vector<double> real_taps_, imaginary_taps_;
};

}  // namespace eupnea
