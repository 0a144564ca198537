// The matrix product behind smoothing and band-limited transforms. Its operands are small and already in cache, so it
// skips the packing that a general product does.
#pragma once

#include "base/simd.hpp"

namespace eupnea {

/// Row-major values whose rows lie `stride` apart.
template <typename T>
struct Rows {
  T* data;
  Index stride;

  T* operator[](Index row) const { return data + row * stride; }
  Rows from(Index row, Index column) const { return {data + row * stride + column, stride}; }
  operator Rows<const T>() const { return {data, stride}; }
};

/// Rows of the result that are made together; work cut in multiples of this runs fastest.
inline constexpr Index kProductRows = 4;

/// out[rows x columns] = a[rows x depth] b[depth x columns]. `columns` is a multiple of the pack's lanes.
void multiply(Rows<const double> a, Rows<const double> b, Rows<double> out, Index rows, Index depth, Index columns);
void multiply(Rows<const float> a, Rows<const float> b, Rows<float> out, Index rows, Index depth, Index columns);

}  // namespace eupnea
