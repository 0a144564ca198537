// Power spectra of evenly spaced values, computed only on the frequencies that are asked for.
#pragma once

#include <string>
#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

/// Evenly spaced frequencies.
struct FrequencyGrid {
  double first_hz = 0;
  double step_hz = 1;
  Index size = 0;

  /// The multiples of a step that lie in a band, and at least one more on each side, by which to know a peak.
  static FrequencyGrid around(Range band_hz, double step_hz);
  double hz(double bin) const { return first_hz + bin * step_hz; }
  std::vector<double> all_hz() const;
};

struct Peak {
  double frequency_hz;
  double power;
};

/// The highest local maximum in a band, interpolated between bins; or else the band's highest bin. Its frequency is
/// NaN if the band has no bin with any power.
Peak largest_peak(const double* power, const FrequencyGrid& grid, Range band_hz);

/// Welch's mean periodogram. It holds scratch memory, so each thread needs its own.
class Welch {
 public:
  /// `taper` is a name that `make_window` knows.
  explicit Welch(std::string taper);

  /// The one-sided density, from segments that each lose their mean. They span all of `x` and overlap by half or
  /// more; a `segment` as long as `x` gives the plain periodogram.
  void density(Span<double> x, double fs_hz, Index segment, const FrequencyGrid& grid, double* out);

 private:
  std::string taper_name_;
  std::vector<double> taper_, tapered_, cosines_, sums_;
};

}  // namespace eupnea
