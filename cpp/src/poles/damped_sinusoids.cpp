#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "eupnea/poles.hpp"
#include "poles/chirp.hpp"
#include "poles/sliding_fit.hpp"
#include "tfd/spwvd.hpp"

namespace eupnea {
namespace {

constexpr Index kMaxWindow = 8191;
constexpr Index kMaxSamplesInOneFit = 1'000'000;

DampedSinusoids blank_result(Index rows, double step_s, Index terms) {
  const double bytes = static_cast<double>(rows) * static_cast<double>(terms) * 6 * sizeof(double);
  require(bytes <= kMaxMapBytes, "the result would take ", bytes / 1e9, " GB; raise hop, or split the signal");
  const std::vector<Complex> complex_blank(rows * terms, {kNaN, kNaN});
  const std::vector<double> blank(rows * terms, kNaN);
  return {terms, even_axis(0, step_s, rows), complex_blank, complex_blank, blank, blank};
}

// The first `fixed` terms keep their places.
template <typename Frequency>
void write_row(Span<Term> terms, Index fixed, double fs_hz, Frequency frequency_hz, Index row,
               DampedSinusoids& result) {
  if (terms.size() > result.terms) return;
  const auto size = [&](Index i) { return square(terms[i].amplitude.real()) + square(terms[i].amplitude.imag()); };
  for (Index i = 0; i < terms.size(); ++i) {
    Index place = std::min(i, fixed);
    for (Index j = fixed; i >= fixed && j < terms.size(); ++j)
      place += (j < i ? size(j) >= size(i) : size(j) > size(i)) ? 1 : 0;
    const Index at = row * result.terms + place;
    result.poles[at] = terms[i].pole;
    result.amplitudes[at] = terms[i].amplitude;
    result.frequency_hz[at] = frequency_hz(terms[i].pole, fs_hz);
    result.damping_per_s[at] = -std::log(square(terms[i].pole.real()) + square(terms[i].pole.imag())) * fs_hz / 2;
  }
}

std::vector<Complex> known_poles(Index samples, double fs_hz, const DampedSinusoidOptions& options) {
  const std::vector<double>& known_hz = options.known_frequency_hz;
  if (known_hz.empty()) return {};
  require(count(known_hz) == samples, "there are ", known_hz.size(), " known frequencies for ", samples,
          " samples; give one per sample");
  for (const double value_hz : known_hz) {
    if (!std::isnan(value_hz)) require_within(value_hz, 0, fs_hz / 2, "a known frequency in Hz");
  }
  const std::vector<double> slope = sustained_slope(known_hz, 1 / fs_hz);
  ChirpPole pole(fs_hz, options.lags, options.lag_decay);
  std::vector<Complex> poles;
  for (Index n = 0; n < samples; n += options.hop) {
    if (poles.size() % 256 == 0) poll(options.execution);
    poles.push_back(pole(known_hz[n], slope[n], options.time_window));
  }
  return poles;
}

}  // namespace

DampedSinusoids damped_sinusoids(Span<Complex> z, double fs_hz, const DampedSinusoidOptions& options) {
  require(!z.empty(), "the signal is empty; pass its samples");
  require_finite(z, "the signal");
  require_sampling_rate(fs_hz);
  require_within(static_cast<double>(options.lags), 4, kMaxLags, "lags");
  require_sound(options.prediction, options.lags);
  require_within(options.lag_decay, 0, 1, "lag_decay");
  require_centred(options.time_window, "time_window");
  require_within(static_cast<double>(options.time_window.size()), 1, kMaxWindow, "the length of time_window");
  require_within(static_cast<double>(options.hop), 1, 1e9, "hop");

  const Index rows = divide_up(z.size(), options.hop);
  const Index chosen_terms = options.prediction.order / 2 + (options.known_frequency_hz.empty() ? 0 : 1);
  DampedSinusoids result =
      blank_result(rows, static_cast<double>(options.hop) / fs_hz, options.prediction.rank.value_or(chosen_terms));
  const SlidingFit fit{options.prediction,
                       options.lags,
                       options.lag_decay,
                       0,
                       options.hop,
                       rows,
                       {options.time_window},
                       std::vector<Index>(rows, 0),
                       known_poles(z.size(), fs_hz, options),
                       false};
  fit_rows(z, fit, options.execution, [&](Index row, Span<Term> terms) {
    const bool has_known = !fit.known_poles.empty() && fit.known_poles[row] != Complex{};
    write_row(terms, has_known ? 1 : 0, fs_hz, pole_frequency_hz, row, result);
  });
  return result;
}

DampedSinusoids damped_sinusoids_of_samples(Span<Complex> samples, double fs_hz, const PredictionOptions& options) {
  require_finite(samples, "the signal");
  require_sampling_rate(fs_hz);
  require_sound(options, samples.size());
  require(samples.size() <= kMaxSamplesInOneFit, "there are ", samples.size(), " samples and one fit takes at most ",
          kMaxSamplesInOneFit, "; pass a part of them");
  DampedSinusoids result = blank_result(1, 1, options.rank.value_or(options.order / 2));
  const auto frequency_hz = [](Complex pole, double rate_hz) { return std::arg(pole) / (2 * kPi) * rate_hz; };
  write_row(fit_sequence(samples, options), 0, fs_hz, frequency_hz, 0, result);
  return result;
}

}  // namespace eupnea
