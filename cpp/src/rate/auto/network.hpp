#pragma once

#include "base/simd.hpp"
#include "dsp/product.hpp"

namespace eupnea::automatic {

/// Two rectified layers and a linear output, applied to many columns of features at once.
///
/// It holds scratch memory, so each thread needs its own. The weights must outlive it.
class Network {
 public:
  /// `weights` holds the two layers' widths, and then, row by row: the first layer's weights on the columns' own
  /// features, those on the shared features, its biases, the second layer's weights, its biases, the output's weights,
  /// and its bias.
  Network(Span<float> weights, Index own_features, Index shared_features);

  /// One score per column. `columns` is a multiple of the pack's lanes.
  void score(Rows<const float> own, const float* shared, Index columns, float* scores);

 private:
  Index own_features_, shared_features_, first_width_, second_width_;
  const float *own_weights_, *shared_weights_, *first_biases_, *second_weights_, *second_biases_, *output_weights_;
  AlignedVector<float> first_, second_;
};

}  // namespace eupnea::automatic
