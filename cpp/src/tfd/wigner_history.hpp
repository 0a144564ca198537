#pragma once

#include "tfd/autocorrelation.hpp"
#include "tfd/directional_kernel.hpp"
#include "tfd/lag_transform.hpp"

namespace eupnea {

/// What the ADTFD's kernel is applied to: the rows of the lightly smoothed WVD around a block of instants. Each row is
/// held as the transform along frequency of |W| + j W, in single precision, with time running along the lanes.
///
/// Copies have their own scratch memory: make one, and copy it for each thread.
class WignerHistory {
 public:
  using V = Pack<float>;
  /// The real and imaginary parts at a lag, and then those at its opposite.
  static constexpr Index kParts = 4;

  WignerHistory(Span<Complex> z, const MapGrid& grid, const DirectionalKernel& kernel);

  /// The values are in units of this, so that single precision holds a signal of any scale.
  double unit() const { return unit_; }

  /// Computes all that the map's rows [first_row, first_row + rows) need.
  void load(Index first_row, Index rows);

  /// For a pack of rows from the block's `row` on: the sums and the differences of the instants before and after, by
  /// distance, each a row of `kParts` packs.
  void fold(Index row, Index lag, Rows<float> sums, Rows<float> differences) const;

 private:
  void transform_pack(Index first_instant, Index slot);

  Index samples_, n_freq_, hop_, reach_, lags_, stride_ = 0;
  double unit_;
  SmoothedAutocorrelation autocorrelation_;
  LagTransform to_rows_;
  FftPlan<float> plan_;
  /// Where each instant around the block's first row lies in a series, from the earliest on.
  std::vector<Index> slots_;
  AlignedVector<double> rows_;
  AlignedVector<float> columns_, series_;
  std::vector<Split<V>> buffers_;
};

}  // namespace eupnea
