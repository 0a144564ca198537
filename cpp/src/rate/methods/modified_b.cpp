// The ridge of the modified B distribution, as in Khan, Jönsson and Sandsten (2017).

#include "rate/ridge_method.hpp"
#include "tfd/wigner.hpp"

namespace eupnea {

Track estimate_modified_b(const MethodCall& call) {
  const RidgeMethod method(call);
  ModifiedBSettings settings;
  settings.beta = call.settings.number("beta", settings.beta, 0.005, 100);
  settings.lag_length = method.read_length("lag_length", settings.lag_length, 3, 4096);
  return method.run([&](Span<Complex> z, double fs_hz, const MapOptions& options) {
    return modified_b_distribution(z, fs_hz, settings, method.time_stretch(), options);
  });
}

}  // namespace eupnea
