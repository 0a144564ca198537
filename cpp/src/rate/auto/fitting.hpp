// The default estimator's stages, laid open for the script that fits its model.
#pragma once

#include <vector>

#include "eupnea/recording.hpp"
#include "rate/auto/model.hpp"

namespace eupnea::automatic {

/// Values with their shape, in row-major order.
struct Tensor {
  std::vector<float> values;
  std::vector<Index> shape;
};

struct TrainingFrames {
  /// By frame, channel, feature and bin.
  Tensor cells;
  /// By frame, channel and feature.
  Tensor shared;
  std::vector<Index> open_bins;
};

TrainingFrames training_frames(const Recording& recording, const std::vector<Index>& frames);

struct TrialTrack {
  /// One value per frame.
  std::vector<double> rate_hz;
  /// By feature and frame, with padding after the last frame.
  Tensor confidence_features;
};

/// The track under a model whose confidence network is yet to be fitted.
TrialTrack trial_track(const Recording& recording, const Model& model);

}  // namespace eupnea::automatic
