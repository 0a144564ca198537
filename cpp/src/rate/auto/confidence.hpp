// The chance that the track is close to the truth. Posterior mass alone is overconfident, so a small network, fitted on
// people that the other networks had not seen, weighs it with the track's steadiness and the strength of its wave.
#pragma once

#include "rate/auto/refine.hpp"
#include "rate/auto/tracker.hpp"

namespace eupnea::automatic {

inline constexpr Index kConfidenceFeatures = 25;

/// One row per feature, each padded from the count of frames to a multiple of 16.
std::vector<float> describe_track(const Observations& seen, const Path& path, const Refinement& refinement);

/// One value per frame.
std::vector<double> judge_track(const std::vector<float>& features, Index frames, const Model& model);

}  // namespace eupnea::automatic
