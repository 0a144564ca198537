#include "tfd/spwvd.hpp"

#include "base/check.hpp"
#include "eupnea/tfd.hpp"
#include "tfd/autocorrelation.hpp"
#include "tfd/lag_transform.hpp"

namespace eupnea {

void require_centred(Span<double> window, const std::string& name) {
  require(window.size() % 2 == 1, name, " has ", window.size(), " values; give an odd count, so that it has a centre");
  require_finite(window, name);
}

Distribution spwvd_distribution(Span<Complex> z, double fs_hz, Span<double> time_window, Span<double> lag_window,
                                const MapOptions& options) {
  const MapGrid grid = MapGrid::make(z.size(), fs_hz, options);
  require_finite(z, "the signal");
  require_centred(time_window, "time_window");
  require_centred(lag_window, "lag_window");

  // Lags and shifts that reach past the whole signal add nothing.
  const Index centre = lag_window.size() / 2, lags = std::min(centre, (z.size() - 1) / 2) + 1;
  const Index unused = std::max<Index>(0, time_window.size() / 2 - z.size());
  const std::vector<double> smoothing(time_window.begin() + unused, time_window.end() - unused);
  std::vector<double> weights(lags);
  for (Index k = 0; k < lags; ++k) weights[k] = (lag_window[centre + k] + lag_window[centre - k]) / 2;
  const LagTransform transform(weights, SmoothedAutocorrelation::imaginary_offset(lags), grid);

  Distribution distribution;
  distribution.grid = grid;
  distribution.row_ns =
      transform.row_ns() + 0.12 * static_cast<double>(lags) * static_cast<double>(count(smoothing) + 8);
  distribution.block_rows = 8 * nearest_index(2e6 / distribution.row_ns, 1, 16);
  distribution.make_writer = [=] {
    return [own = transform, hop = grid.hop, autocorrelation = SmoothedAutocorrelation(z, smoothing, lags, grid.hop)](
               Index first_row, Index rows, Rows<double> out) mutable {
      own.apply(autocorrelation.compute(first_row * hop, rows), rows, out);
    };
  };
  return distribution;
}

TimeFrequencyMap spwvd(Span<Complex> z, double fs_hz, Span<double> time_window, Span<double> lag_window,
                       const MapOptions& options) {
  return render(spwvd_distribution(z, fs_hz, time_window, lag_window, options), options.execution);
}

std::vector<double> spwvd_ridge_hz(Span<Complex> z, double fs_hz, Span<double> time_window, Span<double> lag_window,
                                   const MapOptions& options) {
  return trace_ridge_hz(spwvd_distribution(z, fs_hz, time_window, lag_window, options), {}, options.execution);
}

}  // namespace eupnea
