#include "eupnea/detect.hpp"
#include "eupnea/error.hpp"

namespace eupnea {

std::vector<double> detect_qrs(Span<double> /*ecg*/, double /*fs_hz*/, const Execution& /*execution*/) {
  throw InputError("this detector is not built yet; pass beat times");
}

}  // namespace eupnea
