// Short filters in single precision.
#pragma once

#include <vector>

#include "detect/slopes.hpp"

namespace eupnea::detect {

enum class Symmetry { even, odd };

/// Taps without delay whose gain is f^power cos^2(pi f / (2 stop)) below `stop_hz`, and zero above. Odd ones
/// turn a cosine into a sine.
std::vector<float> make_taps(double fs_hz, double power, double stop_hz, double reach_s, Symmetry symmetry);

/// The nearest taps that pass nothing at the mains' 50 and 60 Hz.
std::vector<float> without_hum(std::vector<float> taps, double fs_hz);

/// Outputs are made in groups of this many.
inline constexpr Index kFilterGroup = 64;

/// out[i] = sum over k of taps[k] in[i + k - taps.size() / 2], for `size` rounded up to whole groups.
void apply_taps(const float* in, const std::vector<float>& taps, Index size, float* out);

/// The same for even and odd taps of one length, giving the sum of the two outputs' squares.
void apply_pair(const float* in, const std::vector<float>& even, const std::vector<float>& odd, Index size,
                float* power);

Padded filtered(const Padded& in, const std::vector<float>& taps, const Execution& execution);

float dot(const float* a, const float* b, Index size);

}  // namespace eupnea::detect
