// The numbers from which a network scores each cell of a frame. Changing them means fitting the model again.
#pragma once

#include "rate/auto/spectra.hpp"

namespace eupnea::automatic {

/// Features that differ between a frame's bins, and those that the whole frame shares.
inline constexpr Index kCellFeatures = 56;
inline constexpr Index kFrameFeatures = 10 + kShapeKinds;

struct FrameFeatures {
  /// One row of `kBins` per feature.
  AlignedVector<float> cells = AlignedVector<float>(kCellFeatures * kBins, 0.0F);
  std::array<float, kFrameFeatures> shared{};
};

/// How many bins lie below half the frame's heart rate.
Index open_bins(const Observations& seen, Index frame);

/// `interval_scores` is null for the intervals themselves; a shape is scored knowing their log probabilities.
void describe_frame(const Observations& seen, const Channel& channel, const Spectra& spectra, Index frame,
                    const float* interval_scores, FrameFeatures& features);

}  // namespace eupnea::automatic
