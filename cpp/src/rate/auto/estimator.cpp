#include "rate/auto/estimator.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "beats/validate.hpp"
#include "dsp/running.hpp"
#include "rate/auto/confidence.hpp"

namespace eupnea::automatic {
namespace {

constexpr double kStepS = 1;

// Why most of a recording is in doubt, judged where it is.
std::string explain_doubt(const Observations& seen, const std::vector<double>& confidence) {
  const Channel& intervals = seen.channels[0];
  std::vector<double> sizes, smoothness, soundness, coverage, steps;
  for (Index j = 0; j < seen.frames; ++j) {
    if (confidence[j] >= kReliableConfidence) continue;
    sizes.push_back(intervals.size[j]);
    smoothness.push_back(intervals.smoothness[j]);
    soundness.push_back(seen.soundness[j]);
    coverage.push_back(seen.coverage[j]);
    steps.push_back(intervals.size[j] / seen.heart_rate_hz[j]);
  }
  const double size = median(sizes), step_s = median(steps);
  const std::string step = text(std::round(1e4 * step_s / seen.dilation) / 10, " ms");
  if (median(coverage) < 0.7) return "Gaps leave too few beats in a row to follow breathing.";
  if (size > 0.1 && median(smoothness) < -0.25) {
    return "The rhythm is irregular from beat to beat, as in atrial fibrillation or with many ectopic beats, which "
           "hides breathing.";
  }
  if (median(soundness) < 0.8) return "Many beats were ectopic, missed or false, which hides breathing.";
  if (size < 0.005) {
    return text("The intervals barely vary (about ", step,
                " from beat to beat), as with a fixed-rate pacemaker or absent sinus arrhythmia, so they hold little "
                "trace of breathing.");
  }
  if (step_s < 1.5 * seen.quantum_s) {
    return text("The device rounds intervals to ", 1000 * seen.quantum_s / seen.dilation,
                " ms, which hides changes as small as these.");
  }
  return "For much of the time no breathing rhythm stands out from the random variation of the beats.";
}

}  // namespace

Track estimate(const Recording& recording, const CleanBeats& beats, std::optional<Range> band_hz,
               const Execution& execution) {
  const Observations seen =
      recording.source == Source::hrv ? observe(recording, beats_for_series(recording)) : observe(recording, beats);
  const double dilation = seen.dilation;
  Track track;
  track.step_s = kStepS;
  track.band_hz = band_hz.value_or(Range{kDefaultBandHz.low * dilation, kDefaultBandHz.high * dilation});
  const Range model_band_hz{track.band_hz.low / dilation, track.band_hz.high / dilation};
  const double fastest_hz = *std::max_element(seen.heart_rate_hz.begin(), seen.heart_rate_hz.end());
  require(model_band_hz.low < fastest_hz / 2 && model_band_hz.high > kLowestHz, "these beats can show breathing from ",
          60 * kLowestHz * dilation, " breaths/min to half the heart rate, ", std::round(30 * fastest_hz * dilation),
          "; give a band that reaches into that range");

  const Model model = fitted_model();
  const Path path = follow_evidence(seen, weigh_evidence(seen, model, execution), model_band_hz, execution);
  const Refinement refinement = refine_track(seen, path.rate_hz, execution);
  const std::vector<double> confidence = judge_track(describe_track(seen, path, refinement), seen.frames, model);

  TrackPiece piece;
  piece.span_s = recorded_span_s(recording);
  piece.time_s = even_axis(seen.origin_s, kStepS, static_cast<Index>((piece.span_s.high - seen.origin_s) / kStepS) + 2);
  const std::vector<double> frame_s = even_axis(seen.origin_s, kFrameS / dilation, seen.frames);
  const std::vector<double> heart_rate_hz = interpolate(frame_s, seen.heart_rate_hz, piece.time_s);
  piece.rate_hz = interpolate(frame_s, refinement.rate_hz, piece.time_s);
  for (Index i = 0; i < count(piece.rate_hz); ++i) {
    const double top_hz = std::min(model_band_hz.high, heart_rate_hz[i] / 2);
    piece.rate_hz[i] =
        model_band_hz.low <= top_hz ? dilation * std::clamp(piece.rate_hz[i], model_band_hz.low, top_hz) : kNaN;
  }
  piece.columns["confidence"] = interpolate(frame_s, confidence, piece.time_s);
  track.pieces.push_back(std::move(piece));

  const auto doubtful =
      std::count_if(confidence.begin(), confidence.end(), [](double value) { return value < kReliableConfidence; });
  if (2 * doubtful > seen.frames) track.notes.push_back(explain_doubt(seen, confidence));
  if (dilation != 1) {
    track.details["time_scale"] = dilation;
    track.notes.emplace_back(
        "The heart rate is outside the human range, so time was rescaled to match; the confidence is calibrated on "
        "people only.");
  }
  return track;
}

std::vector<double> second_opinion(const Recording& recording, const CleanBeats& beats, BreathingRate& other,
                                   const Execution& execution) {
  // The chance that a rate is close although the default estimator's is not.
  constexpr double kLuck = 0.12;
  constexpr double kMeanS = 30;
  const Track track = estimate(recording, beats, std::nullopt, execution);
  const TrackPiece& own = track.pieces[0];
  const std::vector<double> own_hz = interpolate(own.time_s, own.rate_hz, other.time_s);
  std::vector<double> confidence = interpolate(own.time_s, own.columns.at("confidence"), other.time_s);
  std::vector<double> offsets(confidence.size()), known_offsets(confidence.size());
  for (Index i = 0; i < count(offsets); ++i) {
    offsets[i] = (other.rate_per_min[i] / 60 - own_hz[i]) / tolerance_hz(own_hz[i]);
    known_offsets[i] = std::isnan(offsets[i]) ? 0 : offsets[i];
  }
  // A track that keeps jumping away has a wrong mean, although it agrees at many instants.
  const double step_s = offsets.size() > 1 ? other.time_s[1] - other.time_s[0] : kMeanS;
  const std::vector<double> mean_offsets =
      running_mean(known_offsets, 2 * nearest_index(kMeanS / 2 / step_s, 0, count(offsets)) + 1);
  Index disagreements = 0;
  for (Index i = 0; i < count(confidence); ++i) {
    const double distance = std::max(std::abs(known_offsets[i]) / 2, std::abs(mean_offsets[i]));
    const double agreement = std::isnan(offsets[i]) ? 0 : 1 / (1 + square(square(distance)));
    if (confidence[i] >= kReliableConfidence && std::abs(known_offsets[i]) > 1) ++disagreements;
    confidence[i] = agreement * confidence[i] + (1 - agreement) * (1 - confidence[i]) * kLuck;
  }
  other.notes.insert(other.notes.end(), track.notes.begin(), track.notes.end());
  if (3 * disagreements > count(confidence)) {
    other.notes.emplace_back(
        "For much of the time the default method finds a clear rhythm at another rate; try it, or change the band.");
  }
  return confidence;
}

}  // namespace eupnea::automatic
