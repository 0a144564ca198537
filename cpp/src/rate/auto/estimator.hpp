// The default estimator: networks score every cell of a time-frequency grid, a forward-backward pass chooses the track
// through them, the beats' phase refines it, and another network judges it.
#pragma once

#include <optional>

#include "rate/method.hpp"

namespace eupnea::automatic {

/// The result has the column "confidence".
Track estimate(const Recording& recording, const CleanBeats& beats, std::optional<Range> band_hz,
               const Execution& execution);

/// The confidence in another method's rates: that of the default estimator where the two agree, and less as they part.
/// The default estimator's reasons for doubt join the result's notes.
std::vector<double> second_opinion(const Recording& recording, const CleanBeats& beats, BreathingRate& other,
                                   const Execution& execution);

}  // namespace eupnea::automatic
