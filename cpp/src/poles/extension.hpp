#pragma once

#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

/// The signal with `margin` samples added at each end, predicted by Burg's autoregressive model of the samples there.
/// A steady wave carries on and noise dies away, so filters and long lags meet no edge. The signal has no mean.
std::vector<Complex> extend_by_prediction(Span<Complex> signal, Index margin, Index order);

}  // namespace eupnea
