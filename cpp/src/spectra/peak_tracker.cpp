#include "spectra/peak_tracker.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"

namespace eupnea {
namespace {

Range around(double centre_hz, double reach_hz, Range band_hz) {
  return {std::max(centre_hz - reach_hz, band_hz.low), std::min(centre_hz + reach_hz, band_hz.high)};
}

double power_in(const double* power, const FrequencyGrid& grid, Range band_hz) {
  const auto bin = [&](double hz) { return nearest_index((hz - grid.first_hz) / grid.step_hz, 0, grid.size - 1); };
  double sum = 0;
  for (Index k = bin(band_hz.low), last = bin(band_hz.high); k <= last; ++k) sum += power[k];
  return sum;
}

// Scales a spectrum to unit power in its band, and says whether it is peaked.
bool normalise(double* power, const FrequencyGrid& grid, Range band_hz, const AveragingSettings& settings) {
  const Peak peak = largest_peak(power, grid, band_hz);
  const double total = std::isnan(peak.frequency_hz) ? 0 : power_in(power, grid, band_hz);
  for (Index k = 0; k < grid.size; ++k) power[k] = total > 0 ? power[k] / total : 0;
  return total > 0 &&
         power_in(power, grid, around(peak.frequency_hz, settings.peak_width_hz, band_hz)) >= settings.peak_share;
}

// The largest peak within reach. An end of the reach counts too, so that the tracker can climb towards a peak that has
// moved on; an end of the band does not, since what rises there is not breathing.
Peak peak_in_reach(const double* power, const FrequencyGrid& grid, Range reach_hz, Range band_hz) {
  Peak best = largest_peak(power, grid, reach_hz);
  for (const double end_hz : {reach_hz.low, reach_hz.high}) {
    const double height = power_in(power, grid, {end_hz, end_hz});
    if (end_hz > band_hz.low && end_hz < band_hz.high && height > best.power) best = {end_hz, height};
  }
  return best;
}

}  // namespace

std::vector<double> average_peaked(Spectra& spectra, const AveragingSettings& settings, const Execution& execution) {
  const Index rows = count(spectra.bands_hz), bins = spectra.grid.size;
  std::vector<bool> is_peaked(rows);
  for (Index i = 0; i < rows; ++i) {
    if (i % 1024 == 0) poll(execution);
    is_peaked[i] = normalise(spectra.row(i), spectra.grid, spectra.bands_hz[i], settings);
  }
  std::vector<double> averaged(spectra.power.size()), peaked(rows);
  for (Index i = 0; i < rows; ++i) {
    if (i % 256 == 0) poll(execution);
    const Index first = std::max<Index>(0, i - settings.spectra / 2);
    const Index last = std::min(rows, i + (settings.spectra + 1) / 2);
    peaked[i] = static_cast<double>(std::count(is_peaked.begin() + first, is_peaked.begin() + last, true));
    const double weight = 1 / (peaked[i] > 0 ? peaked[i] : static_cast<double>(last - first));
    for (Index other = first; other < last; ++other) {
      if (peaked[i] > 0 && !is_peaked[other]) continue;
      for (Index k = 0; k < bins; ++k) averaged[i * bins + k] += weight * spectra.row(other)[k];
    }
  }
  spectra.power = std::move(averaged);
  return peaked;
}

std::vector<double> track_peaks_hz(const Spectra& spectra, const TrackerSettings& settings,
                                   const Execution& execution) {
  const Index rows = count(spectra.bands_hz);
  std::vector<double> track_hz(rows, kNaN), largest_hz(rows);
  double reference_hz = kNaN;
  Index outweighed = 0;
  for (Index i = 0; i < rows; ++i) {
    if (i % 1024 == 0) poll(execution);
    const Range band_hz = spectra.bands_hz[i];
    const Peak largest = largest_peak(spectra.row(i), spectra.grid, band_hz);
    largest_hz[i] = largest.frequency_hz;
    if (std::isnan(largest.frequency_hz)) continue;
    if (std::isnan(reference_hz)) reference_hz = largest.frequency_hz;
    // The band moves with the heart rate, and may leave the reference behind.
    reference_hz = std::clamp(reference_hz, band_hz.low, band_hz.high);
    const Peak own =
        peak_in_reach(spectra.row(i), spectra.grid, around(reference_hz, settings.delta_hz, band_hz), band_hz);
    track_hz[i] = own.frequency_hz;
    const bool is_lost = settings.recovery_ratio > 0 && largest.power > settings.recovery_ratio * own.power;
    outweighed = is_lost ? outweighed + 1 : 0;
    if (outweighed >= settings.recovery_steps) {
      for (; outweighed > 0; --outweighed) track_hz[i + 1 - outweighed] = largest_hz[i + 1 - outweighed];
      reference_hz = largest.frequency_hz;
    }
    reference_hz = settings.beta * reference_hz + (1 - settings.beta) * track_hz[i];
  }
  return track_hz;
}

}  // namespace eupnea
