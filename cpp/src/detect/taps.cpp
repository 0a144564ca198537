#include "detect/taps.hpp"

#include "base/numeric.hpp"
#include "base/simd.hpp"

namespace eupnea::detect {

std::vector<float> make_taps(double fs_hz, double power, double stop_hz, double reach_s, Symmetry symmetry) {
  constexpr Index kSteps = 32;
  stop_hz = std::min(stop_hz, fs_hz / 2);
  const Index reach = nearest_index(reach_s * fs_hz, 2, Padded::kMargin / 4);
  std::vector<double> sums(reach + 1);
  for (Index step = 0; step < kSteps; ++step) {
    const double share = (static_cast<double>(step) + 0.5) / kSteps;
    const Complex turn = std::polar(1.0, 2 * kPi * share * stop_hz / fs_hz);
    Complex term = std::pow(share, power) * square(std::cos(kPi / 2 * share)) / kSteps;
    for (double& sum : sums) {
      sum += symmetry == Symmetry::even ? term.real() : term.imag();
      term *= turn;
    }
  }
  std::vector<float> taps(2 * reach + 1);
  for (Index k = 0; k <= reach; ++k) {
    const double taper = std::cos(kPi / 2 * square(static_cast<double>(k) / static_cast<double>(reach + 1)));
    taps[reach - k] = static_cast<float>(sums[k] * taper);
    taps[reach + k] = symmetry == Symmetry::even ? taps[reach - k] : -taps[reach - k];
  }
  return taps;
}

std::vector<float> without_hum(std::vector<float> taps, double fs_hz) {
  std::vector<std::vector<float>> hums;
  // Gram-Schmidt, against waves of unit energy.
  const auto remove_hums = [&hums](std::vector<float>& values) {
    for (const std::vector<float>& hum : hums) {
      const float share = dot(values.data(), hum.data(), count(hum));
      for (Index k = 0; k < count(hum); ++k) values[k] -= share * hum[k];
    }
  };
  for (const double mains_hz : {50.0, 60.0}) {
    for (const double phase : {0.0, kPi / 2}) {
      std::vector<float> hum(taps.size());
      for (Index k = 0, middle = count(hum) / 2; k < count(hum); ++k) {
        hum[k] = static_cast<float>(std::cos(2 * kPi * mains_hz / fs_hz * static_cast<double>(k - middle) + phase));
      }
      remove_hums(hum);
      const float norm = std::sqrt(dot(hum.data(), hum.data(), count(hum)));
      // Hum above half the sampling rate would fold into the band that is wanted.
      if (2 * mains_hz > fs_hz || norm < 0.1F) continue;
      for (float& value : hum) value /= norm;
      hums.push_back(std::move(hum));
    }
  }
  remove_hums(taps);
  return taps;
}

void apply_taps(const float* in, const std::vector<float>& taps, Index size, float* out) {
  using Floats = Pack<float>;
  constexpr Index kLanes = Floats::kLanes, kPacks = std::min<Index>(8, kFilterGroup / kLanes);
  in -= count(taps) / 2;
  for (Index i = 0; i < size; i += kPacks * kLanes) {
    std::array<Floats, kPacks> sums;
    sums.fill(0.0F);
    for (Index k = 0; k < count(taps); ++k) {
      const Floats tap = taps[k];
      for (Index p = 0; p < kPacks; ++p) sums[p] = madd(tap, Floats::load(in + i + k + p * kLanes), sums[p]);
    }
    for (Index p = 0; p < kPacks; ++p) sums[p].store(out + i + p * kLanes);
  }
}

void apply_pair(const float* in, const std::vector<float>& even, const std::vector<float>& odd, Index size,
                float* power) {
  using Floats = Pack<float>;
  constexpr Index kLanes = Floats::kLanes, kPacks = 4;
  const Index reach = count(even) / 2;
  for (Index i = 0; i < size; i += kPacks * kLanes) {
    std::array<Floats, kPacks> re, im;
    im.fill(0.0F);
    for (Index p = 0; p < kPacks; ++p) re[p] = Floats::load(in + i + p * kLanes) * even[reach];
    for (Index k = 1; k <= reach; ++k) {
      for (Index p = 0; p < kPacks; ++p) {
        const Floats later = Floats::load(in + i + p * kLanes + k), earlier = Floats::load(in + i + p * kLanes - k);
        re[p] = madd(later + earlier, even[reach + k], re[p]);
        im[p] = madd(later - earlier, odd[reach + k], im[p]);
      }
    }
    for (Index p = 0; p < kPacks; ++p) madd(re[p], re[p], im[p] * im[p]).store(power + i + p * kLanes);
  }
}

Padded filtered(const Padded& in, const std::vector<float>& taps, const Execution& execution) {
  Padded out(in.size());
  for_each_range(
      in.size(), 256 * kFilterGroup, 0.04 * static_cast<double>(taps.size()), execution,
      [&](Index first, Index last) { apply_taps(in.data() + first, taps, last - first, out.data() + first); });
  std::fill_n(out.data() + in.size(), kFilterGroup, 0.0F);
  return out;
}

float dot(const float* a, const float* b, Index size) {
  using Floats = Pack<float>;
  Floats sums = 0.0F;
  Index i = 0;
  for (; i + Floats::kLanes <= size; i += Floats::kLanes) sums = madd(Floats::load(a + i), Floats::load(b + i), sums);
  float sum = sums.sum();
  for (; i < size; ++i) sum += a[i] * b[i];
  return sum;
}

}  // namespace eupnea::detect
