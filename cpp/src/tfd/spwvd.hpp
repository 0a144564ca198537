#pragma once

#include "tfd/distribution.hpp"

namespace eupnea {

/// See `spwvd`. The signal must outlive the result.
Distribution spwvd_distribution(Span<Complex> z, double fs_hz, Span<double> time_window, Span<double> lag_window,
                                const MapOptions& options);

/// Checks that a window is finite and has a centre.
void require_centred(Span<double> window, const std::string& name);

}  // namespace eupnea
