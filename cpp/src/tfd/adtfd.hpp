#pragma once

#include "tfd/directional_kernel.hpp"
#include "tfd/distribution.hpp"

namespace eupnea {

/// See `adtfd`. The signal must outlive the result.
Distribution adtfd_distribution(Span<Complex> z, double fs_hz, const DirectionalShape& shape,
                                const MapOptions& options);

}  // namespace eupnea
