#include "convert.hpp"
#include "eupnea/detect.hpp"

namespace eupnea::python {

void bind_detect(py::module_& module) {
  const auto define = [&module](const char* name, decltype(&detect_qrs) detect) {
    module.def(name, [detect](const Array<double>& samples, double fs_hz, int threads) {
      return to_array(without_gil([&] { return detect(view(samples), fs_hz, interruptible(threads)); }));
    });
  };
  define("qrs", detect_qrs);
  define("pulses", detect_pulses);
  define("pulse_peaks", detect_pulse_peaks);
}

}  // namespace eupnea::python
