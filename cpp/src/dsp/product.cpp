#include "dsp/product.hpp"

namespace eupnea {
namespace {

template <int kRows, int kPacks, typename T>
void multiply_tile(Rows<const T> a, Rows<const T> b, Rows<T> out, Index depth) {
  using V = Pack<T>;
  V sums[kRows][kPacks];
  for (int row = 0; row < kRows; ++row) {
    for (int pack = 0; pack < kPacks; ++pack) sums[row][pack] = T{0};
  }
#ifdef __GNUC__
#pragma GCC unroll 4
#endif
  for (Index k = 0; k < depth; ++k) {
    V right[kPacks];
    for (int pack = 0; pack < kPacks; ++pack) right[pack] = V::load(b[k] + pack * V::kLanes);
    for (int row = 0; row < kRows; ++row) {
      const V left = a[row][k];
      for (int pack = 0; pack < kPacks; ++pack) sums[row][pack] = madd(left, right[pack], sums[row][pack]);
    }
  }
  for (int row = 0; row < kRows; ++row) {
    for (int pack = 0; pack < kPacks; ++pack) sums[row][pack].store(out[row] + pack * V::kLanes);
  }
}

template <int kPacks, typename T>
void multiply_strip(Rows<const T> a, Rows<const T> b, Rows<T> out, Index rows, Index depth) {
  Index row = 0;
  for (; row + kProductRows <= rows; row += kProductRows) {
    multiply_tile<kProductRows, kPacks>(a.from(row, 0), b, out.from(row, 0), depth);
  }
  for (; row < rows; ++row) multiply_tile<1, kPacks>(a.from(row, 0), b, out.from(row, 0), depth);
}

template <typename T>
void multiply_strips(Rows<const T> a, Rows<const T> b, Rows<T> out, Index rows, Index depth, Index columns) {
  constexpr Index kLanes = Pack<T>::kLanes;
  Index column = 0;
  // Four packs go as two and two, since a strip of one cannot hide the multiplier's latency.
  for (; columns - column >= 3 * kLanes && columns - column != 4 * kLanes; column += 3 * kLanes) {
    multiply_strip<3>(a, b.from(0, column), out.from(0, column), rows, depth);
  }
  for (; columns - column >= 2 * kLanes; column += 2 * kLanes) {
    multiply_strip<2>(a, b.from(0, column), out.from(0, column), rows, depth);
  }
  if (column < columns) multiply_strip<1>(a, b.from(0, column), out.from(0, column), rows, depth);
}

}  // namespace

void multiply(Rows<const double> a, Rows<const double> b, Rows<double> out, Index rows, Index depth, Index columns) {
  multiply_strips(a, b, out, rows, depth, columns);
}

void multiply(Rows<const float> a, Rows<const float> b, Rows<float> out, Index rows, Index depth, Index columns) {
  multiply_strips(a, b, out, rows, depth, columns);
}

}  // namespace eupnea
