// The modulus of a beat's analytic correlation with the mean complex says roughly where the beat is, whatever its
// polarity or its balance of R and S. The phase says exactly where, against the phase that its neighbours have.

#include "detect/qrs_timing.hpp"

#include "base/numeric.hpp"
#include "base/simd.hpp"
#include "detect/taps.hpp"
#include "dsp/running.hpp"

namespace eupnea::detect {
namespace {

constexpr double kShapeReachS = 0.06;
constexpr double kLagReachS = 0.04;
constexpr double kTapsReachS = 0.05;
constexpr Index kPhaseBeats = 41;
// The mean complex rests on a few runs of beats spread over the record.
constexpr Index kSampleRuns = 8;
constexpr Index kSampleRunBeats = 32;
// Room for twice the lag reach at the highest working rate, in whole packs.
constexpr Index kMostLags = 48;

// The mean complex is weighted towards its apex, which movement and the ST segment disturb least.
constexpr double kWeightPower = 1.5, kWeightStopHz = 65;

/// The mean complex, weighted by frequency, and its Hilbert transform.
struct Matcher {
  std::vector<float> re, im;
};

// The correlation around its largest modulus.
struct Match {
  Index at = 0;
  /// From `at` to the peak of the modulus.
  float offset = 0;
  /// The phase at `at`, and its advance per sample just before and just after.
  float phase = 0, turn_before = 0, turn_after = 0;

  float phase_at_peak() const { return phase + offset * (offset < 0 ? turn_before : turn_after); }
};

float wrapped(float angle) {
  constexpr auto kTurn = static_cast<float>(2 * kPi);
  return angle - kTurn * std::rint(angle / kTurn);
}

std::vector<float> convolved(const std::vector<float>& shape, const std::vector<float>& taps) {
  std::vector<float> result(shape.size() + taps.size() - 1);
  for (Index i = 0; i < count(shape); ++i) {
    for (Index k = 0; k < count(taps); ++k) result[i + k] += shape[i] * taps[k];
  }
  return result;
}

Matcher make_matcher(const std::vector<float>& shape, double fs_hz) {
  const auto part = [&](Symmetry symmetry) {
    return without_hum(convolved(shape, make_taps(fs_hz, kWeightPower, kWeightStopHz, kTapsReachS, symmetry)), fs_hz);
  };
  return {part(Symmetry::even), part(Symmetry::odd)};
}

Match match(const Slopes& slopes, const Matcher& matcher, Index centre) {
  using Floats = Pack<float>;
  std::array<float, kMostLags> re{}, im{}, power{};
  const Index reach = slopes.samples(kLagReachS), first = centre - reach - 1, lags = 2 * reach + 3;
  for (Index lag = 0; lag < lags; lag += 3 * Floats::kLanes) {
    const float* x = slopes.values.data() + first + lag - count(matcher.re) / 2;
    std::array<Floats, 3> real{0.0F, 0.0F, 0.0F}, imaginary = real;
    for (Index k = 0; k < count(matcher.re); ++k) {
      for (Index p = 0; p < 3; ++p) {
        const Floats values = Floats::load(x + k + p * Floats::kLanes);
        real[p] = madd(values, matcher.re[k], real[p]);
        imaginary[p] = madd(values, matcher.im[k], imaginary[p]);
      }
    }
    for (Index p = 0; p < 3; ++p) {
      real[p].store(&re[lag + p * Floats::kLanes]);
      imaginary[p].store(&im[lag + p * Floats::kLanes]);
      (real[p] * real[p] + imaginary[p] * imaginary[p]).store(&power[lag + p * Floats::kLanes]);
    }
  }
  const Index best = std::max_element(power.begin() + 1, power.begin() + lags - 1) - power.begin();
  const auto phase = [&](Index lag) { return std::atan2(im[lag], re[lag]); };
  const float middle = phase(best);
  return {first + best, static_cast<float>(peak_offset(power[best - 1], power[best], power[best + 1])), middle,
          wrapped(middle - phase(best - 1)), wrapped(phase(best + 1) - middle)};
}

// The sample at which the phase is the usual one. A beat of another shape keeps the peak of its modulus.
double position(const Match& found, float usual_phase) {
  const float angle = wrapped(usual_phase - found.phase);
  const float turn = angle < 0 ? found.turn_before : found.turn_after;
  const bool is_alike = std::abs(wrapped(found.phase_at_peak() - usual_phase)) < 2 && std::abs(angle) < 16 * turn;
  return static_cast<double>(found.at) + (is_alike ? angle / turn : found.offset);
}

std::vector<double> positions(const Slopes& slopes, const Matcher& matcher, const std::vector<Index>& beats,
                              const Execution& execution) {
  std::vector<Match> matches(beats.size());
  std::vector<double> usual_re(beats.size()), usual_im(beats.size()), found(beats.size());
  for_each_range(count(beats), 1024, 300, execution, [&](Index first, Index last) {
    for (Index i = first; i < last; ++i) {
      matches[i] = match(slopes, matcher, beats[i]);
      usual_re[i] = std::cos(matches[i].phase_at_peak());
      usual_im[i] = std::sin(matches[i].phase_at_peak());
    }
  });
  for (auto* part : {&usual_re, &usual_im}) *part = running_mean(running_mean(*part, kPhaseBeats), kPhaseBeats);
  for (Index i = 0; i < count(beats); ++i) {
    found[i] = position(matches[i], std::atan2(static_cast<float>(usual_im[i]), static_cast<float>(usual_re[i])));
  }
  return found;
}

// Each complex is scaled to unit energy, so that no artefact dominates.
std::vector<float> mean_complex(const Slopes& slopes, const std::vector<double>& centres) {
  std::vector<float> sum(2 * slopes.samples(kShapeReachS) + 1);
  for (const double centre : centres) {
    const float* x = slopes.values.data() + std::lround(centre) - count(sum) / 2;
    const float norm = std::sqrt(dot(x, x, count(sum)));
    const float weight = (norm > 0 ? 1 / norm : 0) / static_cast<float>(centres.size());
    for (Index k = 0; k < count(sum); ++k) sum[k] += weight * x[k];
  }
  return sum;
}

// From the middle of a complex, given by its slopes, to its sharpest peak or trough.
double main_peak(const std::vector<float>& shape, double fs_hz) {
  const std::vector<float> bend = convolved(shape, make_taps(fs_hz, 0.5, 60, kTapsReachS, Symmetry::odd));
  const auto is_lower = [](float a, float b) { return std::abs(a) < std::abs(b); };
  const auto best = std::max_element(bend.begin() + 1, bend.end() - 1, is_lower);
  const double sign = *best < 0 ? -1 : 1;
  const Index from_middle = best - bend.begin() - count(bend) / 2;
  return static_cast<double>(from_middle) + peak_offset(sign * best[-1], sign * best[0], sign * best[1]);
}

std::vector<Index> sample_of(const std::vector<Index>& beats) {
  if (count(beats) <= kSampleRuns * kSampleRunBeats) return beats;
  std::vector<Index> sample;
  for (Index run = 0; run < kSampleRuns; ++run) {
    const auto first = beats.begin() + (2 * run + 1) * count(beats) / (2 * kSampleRuns) - kSampleRunBeats / 2;
    sample.insert(sample.end(), first, first + kSampleRunBeats);
  }
  return sample;
}

}  // namespace

std::vector<double> time_complexes(const Slopes& slopes, const std::vector<Candidate>& beats,
                                   const Execution& execution) {
  if (beats.empty()) return {};
  std::vector<Index> all(beats.size());
  std::transform(beats.begin(), beats.end(), all.begin(), [](const Candidate& beat) { return beat.at; });
  const std::vector<Index> sample = sample_of(all);
  const std::vector<float> rough = mean_complex(slopes, {sample.begin(), sample.end()});
  const std::vector<float> shape =
      mean_complex(slopes, positions(slopes, make_matcher(rough, slopes.fs_hz), sample, execution));
  std::vector<double> times_s = positions(slopes, make_matcher(shape, slopes.fs_hz), all, execution);
  const double peak = main_peak(shape, slopes.fs_hz);
  for (double& time_s : times_s) time_s = slopes.time_s(time_s + peak);
  return times_s;
}

}  // namespace eupnea::detect
