// The ridge of the S-method, as in Khan, Jönsson and Sandsten (2017).

#include "tfd/s_method.hpp"

#include "base/numeric.hpp"
#include "rate/ridge_method.hpp"

namespace eupnea {

Track estimate_s_method(const MethodCall& call) {
  const RidgeMethod method(call);
  const std::vector<double> window = method.read_window();
  const Index width =
      call.settings.integer("width", 2 * nearest_index(10 * method.frequency_stretch(), 0, 2047) + 1, 1, 4095);
  return method.run([&](Span<Complex> z, double fs_hz, const MapOptions& options) {
    return s_method_distribution(z, fs_hz, window, width, options);
  });
}

}  // namespace eupnea
