#include "tfd/s_method.hpp"

#include "base/check.hpp"
#include "eupnea/tfd.hpp"
#include "tfd/short_time_transform.hpp"

namespace eupnea {
namespace {

using V = Pack<double>;

constexpr double kMaxWindow = 1 << 20;
constexpr double kMaxProductsPerRow = 1 << 25;

V s_method_at(const Split<V>* bin, Index reach) {
  V real_products = 0.0, imaginary_products = 0.0;
  for (Index l = 1; l <= reach; ++l) {
    real_products = madd(bin[l].re, bin[-l].re, real_products);
    imaginary_products = madd(bin[l].im, bin[-l].im, imaginary_products);
  }
  return madd(2.0, real_products + imaginary_products, madd(bin->re, bin->re, bin->im * bin->im));
}

// Writes the first `rows` lanes of `value_at(bin)` as rows.
template <typename ValueAt>
void write_lanes(Index rows, Index bins, Rows<double> out, ValueAt value_at) {
  Index bin = 0;
  for (; rows == V::kLanes && bin + V::kLanes <= bins; bin += V::kLanes) {
    V tile[V::kLanes];
    for (Index i = 0; i < V::kLanes; ++i) tile[i] = value_at(bin + i);
    V::transpose(tile);
    for (Index row = 0; row < V::kLanes; ++row) tile[row].store(out[row] + bin);
  }
  for (; bin < bins; ++bin) {
    const auto values = value_at(bin).lanes();
    for (Index row = 0; row < rows; ++row) out[row][bin] = values[row];
  }
}

}  // namespace

Distribution s_method_distribution(Span<Complex> z, double fs_hz, Span<double> window, Index width,
                                   const MapOptions& options) {
  const MapGrid grid = MapGrid::make(z.size(), fs_hz, options);
  require_finite(z, "the signal");
  require_within(static_cast<double>(window.size()), 1, kMaxWindow, "the window's length");
  require_finite(window, "the window");
  require_within(static_cast<double>(width), 1, std::floor(kMaxProductsPerRow / static_cast<double>(grid.bins)),
                 "width");
  require(width % 2 == 1 && width < kMaxWindow, "width is ", width, "; give an odd count of bins, such as 21");

  const Index reach = width / 2;
  const ShortTimeTransform transform(z, window, 2 * grid.n_freq, grid.first_bin - reach, grid.bins + 2 * reach);
  Distribution distribution;
  distribution.grid = grid;
  distribution.row_ns = transform.row_ns() + 0.1 * static_cast<double>(grid.bins * (width + 8));
  distribution.block_rows = 8 * nearest_index(1e5 / distribution.row_ns, 1, 4);
  distribution.make_writer = [=] {
    return [own = transform, grid, reach](Index first_row, Index rows, Rows<double> out) mutable {
      for (Index row = 0; row < rows; row += V::kLanes) {
        const Split<V>* bins = own.compute((first_row + row) * grid.hop, grid.hop) + reach;
        const auto write = [&](auto value_at) {
          write_lanes(std::min(V::kLanes, rows - row), grid.bins, out.from(row, 0), value_at);
        };
        if (reach == 0) {
          write([bins](Index bin) { return madd(bins[bin].re, bins[bin].re, bins[bin].im * bins[bin].im); });
        } else {
          write([bins, reach](Index bin) { return s_method_at(bins + bin, reach); });
        }
      }
    };
  };
  return distribution;
}

TimeFrequencyMap s_method(Span<Complex> z, double fs_hz, Span<double> window, Index width, const MapOptions& options) {
  return render(s_method_distribution(z, fs_hz, window, width, options), options.execution);
}

TimeFrequencyMap spectrogram(Span<Complex> z, double fs_hz, Span<double> window, const MapOptions& options) {
  return s_method(z, fs_hz, window, 1, options);
}

}  // namespace eupnea
