#include "tfd/short_time_transform.hpp"

#include <optional>

namespace eupnea {
namespace {

using V = Pack<double>;

Index wrapped(Index value, Index period) { return (value % period + period) % period; }

Split<V> spread(const Complex& value) { return {value.real(), value.imag()}; }

double transform_ns(Index length) {
  return static_cast<double>(length) * (0.5 + 0.2 * std::log2(static_cast<double>(length)));
}

}  // namespace

struct ShortTimeTransform::Tables {
  Index taps = 0, period = 0, first_bin = 0, bins = 0;
  double row_ns = 0;
  std::optional<FftPlan<double>> plan;

  /// A window far shorter than the period goes as `phases` short transforms, of which phase p gives the bins
  /// p, p + phases, p + 2 phases ... A narrow band, a long window or an awkward period goes as a convolution with a
  /// chirp instead, and has no phases.
  Index phases = 0;
  /// The window times its twiddles, by phase and tap.
  std::vector<Complex> weights;
  std::vector<Complex> chirp_spectrum, bin_turns;

  /// exp(-pi j half_steps / period).
  Complex turn(long long half_steps) const {
    return std::polar(1.0, -kPi * static_cast<double>(half_steps % (2 * period)) / static_cast<double>(period));
  }

  void plan_phases(Span<double> window, Index length) {
    plan.emplace(length);
    phases = period / length;
    for (long long phase = 0; phase < phases; ++phase) {
      for (Index i = 0; i < taps; ++i) weights.push_back(window[i] * turn(2 * phase * (i - taps / 2)));
    }
  }

  void plan_chirp(Span<double> window, Index length) {
    plan.emplace(length);
    const long long centre = taps / 2;
    for (Index i = 0; i < taps; ++i) {
      weights.push_back(window[i] * turn(2 * (i - centre) * first_bin + square<long long>(i)));
    }
    chirp_spectrum.resize(length);
    for (Index d = 1 - taps; d < bins; ++d) {
      chirp_spectrum[wrapped(d, length)] = turn(-square<long long>(d)) / static_cast<double>(length);
    }
    fft(chirp_spectrum);
    for (Index bin = 0; bin < bins; ++bin) bin_turns.push_back(turn((bin - 2 * centre) * bin));
  }
};

ShortTimeTransform::ShortTimeTransform(Span<Complex> z, Span<double> window, Index period, Index first_bin, Index bins)
    : frames_(z, window.size()) {
  auto tables = std::make_shared<Tables>();
  tables->taps = window.size();
  tables->period = period;
  tables->first_bin = first_bin;
  tables->bins = bins;

  Index length = period;
  for (const Index factor : {5, 3, 2}) {
    while (length % factor == 0 && length / factor >= window.size()) length /= factor;
  }
  const Index phases = period / length, chirp_length = next_fast_length(window.size() + bins - 1);
  const double phases_ns = static_cast<double>(phases) * transform_ns(length);
  const double chirp_ns = 2 * transform_ns(chirp_length);
  if (is_fast_length(length) && length >= window.size() && phases_ns < chirp_ns) {
    tables->plan_phases(window, length);
  } else {
    tables->plan_chirp(window, chirp_length);
  }
  tables->row_ns = (tables->phases > 0 ? phases_ns : chirp_ns) + 2 * static_cast<double>(window.size());
  tables_ = std::move(tables);
}

double ShortTimeTransform::row_ns() const { return tables_->row_ns; }

const Split<V>* ShortTimeTransform::compute(Index first_instant, Index hop) {
  buffers_.resize(2 * tables_->plan->length());
  bins_.resize(tables_->bins);
  frames_.load(first_instant - tables_->taps / 2, hop);
  if (tables_->phases > 0) {
    by_phases();
  } else {
    by_chirp();
  }
  return bins_.data();
}

void ShortTimeTransform::by_phases() {
  const Tables& tables = *tables_;
  const Index length = tables.plan->length(), taps = tables.taps, phases = tables.phases, bins = tables.bins;
  Split<V>* input = buffers_.data();
  Split<V>* out = bins_.data();
  for (Index first = 0; first < std::min(phases, bins); ++first) {
    const Index bin = wrapped(tables.first_bin + first, tables.period);
    const Complex* weights = &tables.weights[bin % phases * taps];
    const Index centre = taps / 2;
    for (Index i = centre; i < taps; ++i) input[i - centre] = frames_[i] * spread(weights[i]);
    for (Index i = taps - centre; i < length - centre; ++i) input[i] = {0.0, 0.0};
    for (Index i = 0; i < centre; ++i) input[length - centre + i] = frames_[i] * spread(weights[i]);

    const Split<V>* result = tables.plan->forward(input, input + length);
    for (Index column = first, i = bin / phases; column < bins; column += phases, i = i + 1 == length ? 0 : i + 1) {
      out[column] = result[i];
    }
  }
}

void ShortTimeTransform::by_chirp() {
  const Tables& tables = *tables_;
  const Index length = tables.plan->length();
  Split<V>* input = buffers_.data();
  for (Index i = 0; i < tables.taps; ++i) input[i] = frames_[i] * spread(tables.weights[i]);
  std::fill(input + tables.taps, input + length, Split<V>{0.0, 0.0});
  const Split<V>* spectrum = tables.plan->forward(input, input + length);
  for (Index i = 0; i < length; ++i) input[i] = spectrum[i] * spread(tables.chirp_spectrum[i]);
  // A second forward transform is the inverse, read backwards.
  const Split<V>* backwards = tables.plan->forward(input, input + length);
  for (Index bin = 0; bin < tables.bins; ++bin) {
    bins_[bin] = backwards[bin == 0 ? 0 : length - bin] * spread(tables.bin_turns[bin]);
  }
}

}  // namespace eupnea
