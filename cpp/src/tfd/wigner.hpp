// The distributions that are the SPWVD with particular windows.
#pragma once

#include "eupnea/tfd.hpp"
#include "tfd/distribution.hpp"

namespace eupnea {

/// How many lags, from zero up, the WVD of `samples` values has on `n_freq` bins.
inline Index wvd_lags(Index samples, Index n_freq) { return (std::min(samples, n_freq) + 1) / 2; }

/// See `modified_b`, whose time window is here cosh(p / stretch)^(-2 beta). The signal must outlive the result.
Distribution modified_b_distribution(Span<Complex> z, double fs_hz, const ModifiedBSettings& settings, double stretch,
                                     const MapOptions& options);

}  // namespace eupnea
