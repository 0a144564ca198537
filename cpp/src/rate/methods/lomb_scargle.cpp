#include "rate/demodulation.hpp"

namespace eupnea {

Track estimate_lomb_scargle(const MethodCall& call) { return demodulate(call, Periodogram::lomb_scargle); }

}  // namespace eupnea
