// Breathing as the frequency modulation of the pulse (Whitney and Solomon): the largest spectral peak of the intervals.
#pragma once

#include "rate/method.hpp"

namespace eupnea {

enum class Periodogram { lomb_scargle, welch, fft };

Track demodulate(const MethodCall& call, Periodogram kind);

}  // namespace eupnea
