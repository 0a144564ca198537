// By Parseval's theorem, a cross-spectrum's integral over a band is the mean product of one signal with the other's
// part in that band. So no spectrum needs computing here.

#include "rate/mode_pairs.hpp"

#include <numeric>

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "eupnea/filter.hpp"

namespace eupnea {
namespace {

constexpr int kFilterOrder = 6;

double dot(Span<double> a, Span<double> b) { return std::inner_product(a.begin(), a.end(), b.begin(), 0.0); }

// A sum over all stretches, for each mode.
struct Totals {
  double energy = 0, fast_energy = 0, cross_energy = 0;
};

}  // namespace

ModeBank make_mode_bank(const std::vector<HeartSignal>& signals, Range band_hz, double threshold_hz,
                        const EmdOptions& options) {
  ModeBank bank;
  std::vector<Totals> totals(*options.max_modes);
  double energy = 0;
  for (const HeartSignal& signal : signals) {
    const Span<double> x = signal.modulation;
    const double level = mean(x);
    for (const double value : x) energy += square(value - level);
    const Modes& modes = bank.stretches.emplace_back(emd(x, options));
    const std::vector<double> in_band = butterworth(x, signal.fs_hz, band_hz, kFilterOrder);
    for (Index k = 0; k < modes.count; ++k) {
      poll(options.execution);
      const Span<double> mode = modes.mode(k);
      totals[k].energy += dot(mode, mode);
      totals[k].fast_energy += dot(mode, butterworth(mode, signal.fs_hz, {threshold_hz, signal.fs_hz}, kFilterOrder));
      totals[k].cross_energy += dot(mode, in_band);
    }
  }
  const auto is_main = [](const Totals& mode) { return mode.fast_energy > mode.energy / 2; };
  bank.main_modes = std::find_if_not(totals.begin(), totals.end(), is_main) - totals.begin();
  for (Index k = 0; k < std::max<Index>(1, bank.main_modes - 1); ++k) {
    bank.cross_powers.push_back(energy > 0 ? (totals[k].cross_energy + totals[k + 1].cross_energy) / energy : 0);
  }
  return bank;
}

Index choose_pair(const std::vector<double>& cross_powers, double rho) {
  std::vector<Index> order(cross_powers.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](Index a, Index b) { return std::pair(-cross_powers[a], a) < std::pair(-cross_powers[b], b); });
  const bool yields = order.size() > 1 && order[1] > order[0] && cross_powers[order[0]] - cross_powers[order[1]] < rho;
  return order[yields ? 1 : 0];
}

std::vector<double> mode_pair(const Modes& modes, Index first) {
  std::vector<double> sum(modes.residue.size());
  for (Index k = first; k <= std::min(first + 1, modes.count); ++k) {
    const Span<double> mode = k < modes.count ? modes.mode(k) : Span<double>(modes.residue);
    for (Index i = 0; i < mode.size(); ++i) sum[i] += mode[i];
  }
  return sum;
}

}  // namespace eupnea
