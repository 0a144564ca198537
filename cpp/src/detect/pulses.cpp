#include "eupnea/detect.hpp"
#include "eupnea/error.hpp"

namespace eupnea {

std::vector<double> detect_pulses(Span<double> /*ppg*/, double /*fs_hz*/, const Execution& /*execution*/) {
  throw InputError("this detector is not built yet; pass beat times");
}

}  // namespace eupnea
