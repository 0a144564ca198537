// Time-frequency distributions of a complex signal; pass a real one through `analytic_signal` first.
// The signal is taken as zero outside its ends.
#pragma once

#include "eupnea/map.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

/// The smoothed pseudo Wigner-Ville distribution,
///
///     W[n, m] = Re sum over k and p of h[k] g[p] z[n + p + k] conj(z[n + p - k]) exp(-2 pi j m k / n_freq).
///
/// The time window g and the lag window h have odd lengths, are centred on zero, and are used as given.
TimeFrequencyMap spwvd(Span<Complex> z, double fs_hz, Span<double> time_window, Span<double> lag_window,
                       const MapOptions& options = {});

}  // namespace eupnea
