#include "rate/demodulation.hpp"

namespace eupnea {

Track estimate_fft(const MethodCall& call) { return demodulate(call, Periodogram::fft); }

}  // namespace eupnea
