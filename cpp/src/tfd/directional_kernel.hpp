// The ADTFD's 60 kernels, in the form in which they are cheap to apply.
//
// They change smoothly with the direction, so a few harmonics of it stand for all 60:
//
//     kernel(direction) = sum over m of even[m] cos(2 m direction) + odd[m] sin(2 (m + 1) direction).
//
// An even term is symmetric in time and in frequency, and an odd one antisymmetric in both. The terms are smooth along
// frequency too, so only the low lags of their transforms along that axis are kept. Both cuts are made by the energy
// that they lose, and a sharp kernel is simply cut less.
#pragma once

#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

inline constexpr Index kDirections = 60;

struct DirectionalShape {
  double a = 0;
  double b = 0;
  /// From the centre to the edge, in instants and in bins.
  double half_instants = 0;
  double half_bins = 0;
};

struct DirectionalKernel {
  /// Checks the shape.
  DirectionalKernel(const DirectionalShape& shape, Index n_freq);

  /// Instants on each side of the centre.
  Index reach = 0;
  /// Even terms, and as many odd ones.
  Index harmonics = 0;
  /// A row is padded to `phases * length` bins, and the lags up to `length / 2` of its transform are kept.
  Index phases = 1;
  Index length = 1;
  /// By lag, term (the even ones first) and distance in time. An even term's weights apply to the sum of the rows at
  /// that distance, and an odd term's to their difference, turned by a right angle.
  std::vector<float> weights;

  Index lags() const { return length / 2 + 1; }
  Index terms() const { return 2 * harmonics; }
};

}  // namespace eupnea
