#include "rate/auto/spectra.hpp"

#include "base/numeric.hpp"

namespace eupnea::automatic {
namespace {

using V = Pack<float>;

// Hann windows at 15 breaths/min. They shorten with the square root of the frequency.
constexpr std::array<double, 3> kWindowsS{14, 28, 56};
constexpr Index kLongestReach = 36;
// Frames computed on either side of those wanted: four time constants of the slowest average.
constexpr Index kMarginFrames = 200;
constexpr Index kStepsPerFrame = 256;
// White changes of unit size have a power of 1.
constexpr float kLeastPower = 0.03F;
// Keeps averages out of the subnormal range in gaps.
constexpr float kTiny = 1e-12F;

// Both directions of an exponential average, over rows of `width` values.
template <typename Value>
void average_rows(float* values, Index rows, Index width, double time_constant_s) {
  const Value keep = static_cast<float>(std::exp(-kFrameS / time_constant_s));
  const Value take = Value(1.0F) - keep;
  const auto blend = [&](float* row, const float* before) {
    if constexpr (std::is_same_v<Value, float>) {
      *row = keep * *before + take * (*row + kTiny);
    } else {
      for (Index b = 0; b < width; b += V::kLanes)
        madd(keep, V::load(before + b), take * (V::load(row + b) + kTiny)).store(row + b);
    }
  };
  const std::array<float, kBins> nothing{};
  for (Index j = 0; j < rows; ++j) blend(values + j * width, j > 0 ? values + (j - 1) * width : nothing.data());
  for (Index j = rows - 1; j >= 0; --j)
    blend(values + j * width, j + 1 < rows ? values + (j + 1) * width : nothing.data());
}

}  // namespace

Spectra::Window Spectra::make_window(double duration_s) {
  Window window{AlignedVector<float>((kLongestReach + 1) * kBins, 0.0F), {}};
  for (Index b = 0; b < kBins; ++b) {
    const double half_frames = duration_s * std::sqrt(0.25 / bin_hz(static_cast<double>(b))) / (2 * kFrameS);
    window.reach[b] = std::min(kLongestReach, static_cast<Index>(half_frames));
    for (Index k = 0; k <= window.reach[b]; ++k) {
      const double hann = 0.5 + 0.5 * std::cos(kPi * static_cast<double>(k) / half_frames);
      window.taps[k * kBins + b] = static_cast<float>(hann / std::sqrt(0.75 * half_frames));
    }
  }
  return window;
}

Spectra::Spectra() : turn_real_((kStepsPerFrame + 1) * kBins), turn_imaginary_(turn_real_.size()) {
  for (std::size_t i = 0; i < windows_.size(); ++i) windows_[i] = make_window(kWindowsS[i]);
  for (Index b = 0; b < kBins; ++b) {
    const Complex step = std::polar(1.0, -2 * kPi * bin_hz(static_cast<double>(b)) * kFrameS / kStepsPerFrame);
    Complex turn = 1;
    for (Index i = 0; i <= kStepsPerFrame; ++i, turn *= step) {
      turn_real_[i * kBins + b] = static_cast<float>(turn.real());
      turn_imaginary_[i * kBins + b] = static_cast<float>(turn.imag());
    }
  }
}

// Sums change * exp(-j omega t) per frame, sharing each sample between the frames on either side. Any window is then a
// weighted sum of frames.
void Spectra::demodulate(const Observations& seen, const Channel& channel) {
  const Index rows = frames_.size() + 2 * kLongestReach;
  sums_real_.assign(rows * kBins, 0.0F);
  sums_imaginary_.assign(rows * kBins, 0.0F);
  std::array<float, kBins> phase_real{}, phase_imaginary{};
  phase_real.fill(1);
  const double start_s = static_cast<double>(frames_.first) * kFrameS;
  Index sample = std::lower_bound(seen.time_s.begin(), seen.time_s.end(), start_s) - seen.time_s.begin();

  const auto turned = [&](Index step, Index b) {
    const V a = V::load(&phase_real[b]), c = V::load(&phase_imaginary[b]);
    const V real = V::load(&turn_real_[step * kBins + b]), imaginary = V::load(&turn_imaginary_[step * kBins + b]);
    return std::pair{a * real - c * imaginary, madd(a, imaginary, c * real)};
  };
  const auto add = [](float* sum, V weight, V value) { madd(weight, value, V::load(sum)).store(sum); };
  for (Index j = 0; j < frames_.size(); ++j) {
    float* real = &sums_real_[(j + kLongestReach) * kBins];
    float* imaginary = &sums_imaginary_[(j + kLongestReach) * kBins];
    for (; sample < count(seen.time_s); ++sample) {
      const double share = (seen.time_s[sample] - start_s) / kFrameS - static_cast<double>(j);
      if (share >= 1) break;
      const Index step = nearest_index(share * kStepsPerFrame, 0, kStepsPerFrame);
      const V now = static_cast<float>((1 - share) * channel.change[sample]);
      const V next = static_cast<float>(share * channel.change[sample]);
      for (Index b = 0; b < kBins; b += V::kLanes) {
        const auto turn = turned(step, b);
        add(real + b, now, turn.first);
        add(imaginary + b, now, turn.second);
        add(real + kBins + b, next, turn.first);
        add(imaginary + kBins + b, next, turn.second);
      }
    }
    for (Index b = 0; b < kBins; b += V::kLanes) {
      const auto turn = turned(kStepsPerFrame, b);
      turn.first.store(&phase_real[b]);
      turn.second.store(&phase_imaginary[b]);
    }
  }
}

void Spectra::transform(const Observations& seen, const Window& window, Plane plane) {
  std::array<float, kBins + kBinsPerOctave> real_row{}, imaginary_row{};
  for (Index j = 0; j < frames_.size(); ++j) {
    const V per_beat = static_cast<float>(1 / (kFrameS * seen.heart_rate_hz[frames_.first + j]));
    for (Index b = 0; b < kBins; b += V::kLanes) {
      const float* sums_real = &sums_real_[(j + kLongestReach) * kBins + b];
      const float* sums_imaginary = &sums_imaginary_[(j + kLongestReach) * kBins + b];
      V tap = V::load(&window.taps[b]);
      V real = tap * V::load(sums_real), imaginary = tap * V::load(sums_imaginary);
      for (Index k = kBins; k <= window.reach[b] * kBins; k += kBins) {
        tap = V::load(&window.taps[k + b]);
        real = madd(tap, V::load(sums_real + k) + V::load(sums_real - k), real);
        imaginary = madd(tap, V::load(sums_imaginary + k) + V::load(sums_imaginary - k), imaginary);
      }
      (per_beat * madd(real, real, imaginary * imaginary)).store(&planes_[plane][j * kBins + b]);
      real.store(&real_row[b]);
      imaginary.store(&imaginary_row[b]);
    }
    if (plane == kMedium) tie_to_octave(j, real_row.data(), imaginary_row.data());
  }
}

// S(f)^2 conj S(2f), whose phase stands still for a true harmonic. Its size is that of |S(f) S(2f)|.
void Spectra::tie_to_octave(Index row, const float* real, const float* imaginary) {
  for (Index b = 0; b < kBins; b += V::kLanes) {
    const V x = V::load(real + b), y = V::load(imaginary + b);
    const V u = V::load(real + b + kBinsPerOctave), v = V::load(imaginary + b + kBinsPerOctave);
    const V power = madd(x, x, y * y) + kTiny, scale = V(1.0F) / sqrt(power);
    const V squared_real = (x * x - y * y) * scale, squared_imaginary = (x + x) * y * scale;
    madd(squared_real, u, squared_imaginary * v).store(&tie_real_[row * kBins + b]);
    (squared_imaginary * u - squared_real * v).store(&tie_imaginary_[row * kBins + b]);
    sqrt(power * (madd(u, u, v * v) + kTiny)).store(&planes_[kCoupling][row * kBins + b]);
  }
}

void Spectra::average(AlignedVector<float>& values, double time_constant_s) const {
  average_rows<V>(values.data(), frames_.size(), kBins, time_constant_s);
}

// Over the time that has beats, so that ends and gaps do not dim it.
void Spectra::average_power(const Observations& seen, Plane from, Plane to, double time_constant_s) {
  planes_[to] = planes_[from];
  average(planes_[to], time_constant_s);
  std::vector<float> coverage(seen.coverage.begin() + frames_.first, seen.coverage.begin() + frames_.last);
  average_rows<float>(coverage.data(), frames_.size(), 1, time_constant_s);
  for (Index j = 0; j < frames_.size(); ++j) {
    const float gain = 1 / (coverage[j] + 1e-4F);
    for (Index b = 0; b < kBins; ++b) planes_[to][j * kBins + b] *= gain;
  }
}

void Spectra::compute(const Observations& seen, const Channel& channel, Frames wanted) {
  frames_ = {std::max<Index>(0, wanted.first - kMarginFrames), std::min(seen.frames, wanted.last + kMarginFrames)};
  for (auto& plane : planes_) plane.resize(frames_.size() * kBins);
  tie_real_.resize(frames_.size() * kBins);
  tie_imaginary_.resize(frames_.size() * kBins);

  demodulate(seen, channel);
  for (const Plane plane : {kShort, kMedium, kLong}) transform(seen, windows_[plane], plane);
  average_power(seen, kShort, kShortMean, 6);
  average_power(seen, kMedium, kMediumMean, 18);
  average_power(seen, kLong, kLongMean, 90);
  for (auto* part : {&tie_real_, &tie_imaginary_, &planes_[kCoupling]}) average(*part, 20);

  const Index first = std::max(frames_.first, wanted.first - kSpareFrames) - frames_.first;
  const Index last = std::min(frames_.last, wanted.last + kSpareFrames) - frames_.first;
  for (Index i = first * kBins; i < last * kBins; i += V::kLanes) {
    for (Index plane = 0; plane < kCoupling; ++plane) {
      (V(0.5F) * log(V::load(&planes_[plane][i]) + kLeastPower)).store(&planes_[plane][i]);
    }
    const V size = V::load(&planes_[kCoupling][i]) + 1e-3F;
    const V real = V::load(&tie_real_[i]) / size, imaginary = V::load(&tie_imaginary_[i]) / size;
    (V(2.0F) * madd(real, real, imaginary * imaginary)).store(&planes_[kCoupling][i]);
  }
}

}  // namespace eupnea::automatic
