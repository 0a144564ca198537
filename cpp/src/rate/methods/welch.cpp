#include "rate/demodulation.hpp"

namespace eupnea {

Track estimate_welch(const MethodCall& call) { return demodulate(call, Periodogram::welch); }

}  // namespace eupnea
