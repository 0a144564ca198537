#pragma once

#include <vector>

#include "eupnea/execution.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

/// The analytic signal of a high-passed `x` of any length, which is followed by at least `trailing_zeros` zeros so that
/// its end does not wrap round to its start. A long one goes in overlapping blocks.
std::vector<Complex> analytic_in_blocks(Span<double> x, Index trailing_zeros, const Execution& execution);

}  // namespace eupnea
