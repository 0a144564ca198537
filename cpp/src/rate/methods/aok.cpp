// The ridge of the adaptive optimal kernel's distribution, as in Khan, Jönsson and Sandsten (2017).

#include "tfd/aok.hpp"

#include "rate/ridge_method.hpp"

namespace eupnea {

Track estimate_aok(const MethodCall& call) {
  const RidgeMethod method(call);
  AokSettings settings;
  settings.window_length = method.read_length("window_length", settings.window_length, 4, 1024);
  settings.volume = call.settings.number("volume", settings.volume, 0.1, 100);
  settings.steps = call.settings.integer("steps", settings.steps, 1, 32);
  // A slower rate has no finer cells to offer.
  const AokOversampling oversampling{std::max(1.0, method.time_stretch()), method.hop()};
  return method.run([&](Span<Complex> z, double fs_hz, const MapOptions& options) {
    return aok_distribution(z, fs_hz, settings, oversampling, options);
  });
}

}  // namespace eupnea
