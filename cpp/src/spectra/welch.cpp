#include "spectra/welch.hpp"

#include <numeric>

#include "base/numeric.hpp"
#include "base/simd.hpp"
#include "eupnea/window.hpp"

namespace eupnea {
namespace {

using Doubles = Pack<double>;
constexpr Index kPacks = 4;

// Goertzel's recurrence at `kPacks` packs of frequencies, given twice the cosine of each one's step in phase.
void add_power(Span<double> x, const double* cosines, double* sums) {
  std::array<Doubles, kPacks> last, before;
  last.fill(0.0);
  before.fill(0.0);
  for (const double value : x) {
    for (Index p = 0; p < kPacks; ++p) {
      const Doubles next = madd(Doubles::load(cosines + p * Doubles::kLanes), last[p], Doubles(value) - before[p]);
      before[p] = last[p];
      last[p] = next;
    }
  }
  for (Index p = 0; p < kPacks; ++p) {
    const Index at = p * Doubles::kLanes;
    const Doubles power = square(last[p]) + square(before[p]) - Doubles::load(cosines + at) * last[p] * before[p];
    (Doubles::load(sums + at) + max(power, 0.0)).store(sums + at);
  }
}

}  // namespace

FrequencyGrid FrequencyGrid::around(Range band_hz, double step_hz) {
  const double first = std::floor(band_hz.low / step_hz) - 1, last = std::ceil(band_hz.high / step_hz) + 1;
  return {first * step_hz, step_hz, static_cast<Index>(last - first) + 1};
}

std::vector<double> FrequencyGrid::all_hz() const { return even_axis(first_hz, step_hz, size); }

Peak largest_peak(const double* power, const FrequencyGrid& grid, Range band_hz) {
  if (!(band_hz.low <= band_hz.high)) return {kNaN, 0};
  const auto bin = [&](double hz) { return nearest_index((hz - grid.first_hz) / grid.step_hz, 1, grid.size - 2); };
  const Index first = bin(band_hz.low), last = bin(band_hz.high);
  Index best = -1;
  for (Index k = first; k <= last; ++k) {
    if (power[k] > power[k - 1] && power[k] >= power[k + 1] && (best < 0 || power[k] > power[best])) best = k;
  }
  if (best < 0) best = power[first] >= power[last] ? first : last;
  if (!(power[best] > 0)) return {kNaN, 0};
  const double hz = grid.hz(static_cast<double>(best) + peak_offset(power[best - 1], power[best], power[best + 1]));
  return {std::clamp(hz, band_hz.low, band_hz.high), power[best]};
}

Welch::Welch(std::string taper) : taper_name_(std::move(taper)) {}

void Welch::density(Span<double> x, double fs_hz, Index segment, const FrequencyGrid& grid, double* out) {
  segment = std::min(segment, x.size());
  std::fill_n(out, grid.size, 0.0);
  if (segment < 3) return;
  if (count(taper_) != segment) taper_ = make_window(taper_name_, segment);
  tapered_.resize(segment);
  cosines_.resize(round_up(grid.size, kPacks * Doubles::kLanes));
  sums_.assign(cosines_.size(), 0.0);
  Complex phasor = std::polar(2.0, 2 * kPi * grid.first_hz / fs_hz);
  const Complex turn = std::polar(1.0, 2 * kPi * grid.step_hz / fs_hz);
  for (double& cosine : cosines_) {
    cosine = phasor.real();
    phasor *= turn;
  }

  const Index spare = x.size() - segment, hops = divide_up(spare, divide_up(segment, 2));
  for (Index hop = 0; hop <= hops; ++hop) {
    const Index first = hops > 0 ? hop * spare / hops : 0;
    const double level = mean(x.slice(first, first + segment));
    for (Index i = 0; i < segment; ++i) tapered_[i] = (x[first + i] - level) * taper_[i];
    for (Index k = 0; k < grid.size; k += kPacks * Doubles::kLanes) add_power(tapered_, &cosines_[k], &sums_[k]);
  }
  const double energy = std::inner_product(taper_.begin(), taper_.end(), taper_.begin(), 0.0);
  for (Index k = 0; k < grid.size; ++k) out[k] = sums_[k] * 2 / (fs_hz * energy * static_cast<double>(hops + 1));
}

}  // namespace eupnea
