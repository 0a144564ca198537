#pragma once

#include "tfd/distribution.hpp"

namespace eupnea {

/// See `s_method`; a `width` of 1 gives the spectrogram. The signal must outlive the result.
Distribution s_method_distribution(Span<Complex> z, double fs_hz, Span<double> window, Index width,
                                   const MapOptions& options);

}  // namespace eupnea
