#include "rate/auto/fitting.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "beats/validate.hpp"
#include "rate/auto/confidence.hpp"
#include "rate/auto/features.hpp"

namespace eupnea::automatic {
namespace {

Observations observe_checked(const Recording& recording) {
  require_analysable(recording);
  return observe(recording, clean_beats(recording));
}

}  // namespace

TrainingFrames training_frames(const Recording& recording, const std::vector<Index>& frames) {
  const Observations seen = observe_checked(recording);
  const Index rows = count(frames), channels = count(seen.channels);
  TrainingFrames result{
      {std::vector<float>(rows * channels * kCellFeatures * kBins), {rows, channels, kCellFeatures, kBins}},
      {std::vector<float>(rows * channels * kFrameFeatures), {rows, channels, kFrameFeatures}},
      std::vector<Index>(rows)};
  Spectra spectra;
  FrameFeatures features;
  for (Index channel = 0; channel < channels; ++channel) {
    spectra.compute(seen, seen.channels[channel], {0, seen.frames});
    for (Index row = 0; row < rows; ++row) {
      require_within(static_cast<double>(frames[row]), 0, static_cast<double>(seen.frames - 1), "a frame's number");
      describe_frame(seen, seen.channels[channel], spectra, frames[row], nullptr, features);
      const Index slot = row * channels + channel;
      std::copy(features.cells.begin(), features.cells.end(), &result.cells.values[slot * kCellFeatures * kBins]);
      std::copy(features.shared.begin(), features.shared.end(), &result.shared.values[slot * kFrameFeatures]);
      result.open_bins[row] = open_bins(seen, frames[row]);
    }
  }
  return result;
}

TrialTrack trial_track(const Recording& recording, const Model& model) {
  const Observations seen = observe_checked(recording);
  const Path path = follow_evidence(seen, weigh_evidence(seen, model, {}), kDefaultBandHz, {});
  const Refinement refinement = refine_track(seen, path.rate_hz, {});
  const std::vector<float> features = describe_track(seen, path, refinement);
  return {refinement.rate_hz, {features, {kConfidenceFeatures, count(features) / kConfidenceFeatures}}};
}

}  // namespace eupnea::automatic
