#pragma once

#include "base/simd.hpp"
#include "dsp/fft.hpp"

namespace eupnea {

/// Stretches of a signal, one per lane, with zeros outside its ends. The signal must outlive it.
class Frames {
 public:
  using V = Pack<double>;

  Frames(Span<Complex> z, Index length) : z_(z), length_(length), parts_(2 * V::kLanes * length) {}

  /// Lane i starts at the sample `first + i * step`.
  void load(Index first, Index step) {
    for (Index lane = 0; lane < V::kLanes; ++lane) {
      double* part = parts_.data() + lane;
      for (Index n = first + lane * step, end = n + length_; n < end; ++n, part += 2 * V::kLanes) {
        const Complex sample = n >= 0 && n < z_.size() ? z_[n] : Complex{};
        part[0] = sample.real();
        part[V::kLanes] = sample.imag();
      }
    }
  }

  Split<V> operator[](Index i) const {
    const double* part = parts_.data() + 2 * V::kLanes * i;
    return {V::load(part), V::load(part + V::kLanes)};
  }

 private:
  Span<Complex> z_;
  Index length_;
  AlignedVector<double> parts_;
};

}  // namespace eupnea
