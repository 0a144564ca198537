// The ridge of the adaptive directional distribution, as in Khan, Jönsson and Sandsten (2017).

#include "tfd/adtfd.hpp"

#include "eupnea/tfd.hpp"
#include "rate/ridge_method.hpp"

namespace eupnea {

Track estimate_adtfd(const MethodCall& call) {
  const RidgeMethod method(call);
  const AdtfdSettings paper;
  DirectionalShape shape;
  shape.a = call.settings.number("a", paper.a, 0, 1000);
  shape.b = call.settings.number("b", paper.b, 0.01, 1000);
  // In pixels of the paper, so that the kernel spans the same seconds and hertz on any grid.
  const auto size = static_cast<double>(call.settings.integer("size", paper.size, 2, 512));
  shape.half_instants = size / 2 * method.time_stretch();
  shape.half_bins = size / 2 * method.frequency_stretch();
  return method.run([&](Span<Complex> z, double fs_hz, const MapOptions& options) {
    return adtfd_distribution(z, fs_hz, shape, options);
  });
}

}  // namespace eupnea
