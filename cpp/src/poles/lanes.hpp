// Small dense problems leave vector units idle, so each lane of a pack holds a problem of its own.
#pragma once

#include "base/simd.hpp"
#include "dsp/fft.hpp"

namespace eupnea::lanes {

using Real = Pack<double>;
using Value = Split<Real>;

inline constexpr Index kCount = Real::kLanes;
/// Added to what may be zero before dividing by it. Problems are scaled to about one first.
inline constexpr double kTiny = 1e-280;

inline Value constant(double real, double imaginary = 0) { return {real, imaginary}; }
inline Value conjugate(const Value& a) { return {a.re, -a.im}; }
inline Real squared_modulus(const Value& a) { return madd(a.re, a.re, a.im * a.im); }
/// Some libraries' std::norm goes by way of a square root.
inline double squared_modulus(Complex a) { return square(a.real()) + square(a.imag()); }

/// a b + c
inline Value multiply_add(const Value& a, const Value& b, const Value& c) {
  return {madd(a.re, b.re, c.re) - a.im * b.im, madd(a.im, b.re, madd(a.re, b.im, c.im))};
}

/// conj(a) b + c
inline Value conjugate_multiply_add(const Value& a, const Value& b, const Value& c) {
  return {madd(a.im, b.im, madd(a.re, b.re, c.re)), madd(a.re, b.im, c.im) - a.im * b.re};
}

/// The sum of conj(a[i]) b[i].
inline Value inner_product(const Value* a, const Value* b, Index size) {
  Value even = constant(0), odd = constant(0);
  for (Index i = 0; i + 1 < size; i += 2) {
    even = conjugate_multiply_add(a[i], b[i], even);
    odd = conjugate_multiply_add(a[i + 1], b[i + 1], odd);
  }
  return size % 2 == 1 ? conjugate_multiply_add(a[size - 1], b[size - 1], even + odd) : even + odd;
}

inline Value choose(Real mask, const Value& yes, const Value& no) {
  return {select(mask, yes.re, no.re), select(mask, yes.im, no.im)};
}

/// One where the mask is set, and zero elsewhere.
inline Real indicator(Real mask) { return select(mask, Real(1), Real(0)); }

using Scalars = std::array<Complex, kCount>;

inline Scalars unpack(const Value& value) {
  const auto real = value.re.lanes(), imaginary = value.im.lanes();
  Scalars scalars;
  for (Index lane = 0; lane < kCount; ++lane) scalars[lane] = {real[lane], imaginary[lane]};
  return scalars;
}

inline Value pack(const Scalars& scalars) {
  std::array<double, kCount> real, imaginary;
  for (Index lane = 0; lane < kCount; ++lane) {
    real[lane] = scalars[lane].real();
    imaginary[lane] = scalars[lane].imag();
  }
  return {Real::load(real.data()), Real::load(imaginary.data())};
}

}  // namespace eupnea::lanes
