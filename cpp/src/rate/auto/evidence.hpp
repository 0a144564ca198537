#pragma once

#include "eupnea/execution.hpp"
#include "eupnea/map.hpp"
#include "rate/auto/model.hpp"
#include "rate/auto/observations.hpp"

namespace eupnea::automatic {

/// The log probability given to a bin above half the heart rate.
inline constexpr float kImpossible = -60;

/// For each frame, the log probability that breathing lies in each of the `kBins` bins, judged from that frame alone.
using Evidence = std::vector<float, detail::LargeAllocator<float>>;

/// The channels' scores add up. A channel without a rhythm scores all bins alike, and so has no say.
Evidence weigh_evidence(const Observations& seen, const Model& model, const Execution& execution);

}  // namespace eupnea::automatic
