#pragma once

#include <optional>

#include "base/simd.hpp"
#include "dsp/product.hpp"

namespace eupnea {

/// s[n, k] = sum over p of g[p] z[n + p + k] conj(z[n + p - k]), for k in [0, lags), with z zero outside its ends.
///
/// It holds scratch memory, so each thread needs its own. The signal must outlive it.
class SmoothedAutocorrelation {
 public:
  /// `time_window` is g, of odd length and centred on p = 0. Successive rows lie `hop` samples apart.
  SmoothedAutocorrelation(Span<Complex> z, Span<double> time_window, Index lags, Index hop = 1);

  /// Where a row's imaginary parts start: `lags`, rounded up to whole packs.
  static Index imaginary_offset(Index lags);

  /// Rows for the instants `first_instant + i * hop`, each with the real and then the imaginary parts by lag. They
  /// stay valid until the next call.
  Rows<const double> compute(Index first_instant, Index rows);

 private:
  /// g[p] = level + swing cos(pi p / half length): a Hamming, Hann or rectangular window.
  struct RaisedCosine {
    double level;
    double swing;
    /// cos and sin of pi p / half length, from the window's first p.
    std::vector<double> cosines, sines;
  };

  /// Past a core around its centre, g falls by one ratio at each step, as the modified B's and exponential windows do.
  struct GeometricTails {
    Index length;
    double ratio;
    /// The weights next to the core, and at the window's ends.
    double inner, outer;
  };

  static std::optional<RaisedCosine> as_raised_cosine(Span<double> window);
  static std::optional<GeometricTails> as_geometric_tails(Span<double> window);
  void add_tails(Rows<const double> products, Index rows, Index lags, Rows<double> out) const;
  void slide(Rows<const double> products, Index rows, Index lags, Rows<double> out) const;
  void load_samples(Index first_instant, Index instants);
  void multiply_lags(Index instants, Index first_lag, Index lags, Rows<double> real, Rows<double> imaginary);
  void smooth(Index first_instant, Index rows, Rows<double> out);

  Span<Complex> z_;
  Index window_length_, padded_lags_, hop_;
  bool overlaps_, smooths_;
  std::optional<RaisedCosine> raised_cosine_;
  std::optional<GeometricTails> tails_;
  AlignedVector<double> toeplitz_, forward_real_, forward_imaginary_, backward_real_, backward_imaginary_;
  AlignedVector<double> products_, result_;
};

}  // namespace eupnea
