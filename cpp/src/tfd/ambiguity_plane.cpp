#include "tfd/ambiguity_plane.hpp"

#include "dsp/fft.hpp"

namespace eupnea {
namespace {

double angle_of(Index ray, Index rays) { return kPi * static_cast<double>(ray) / static_cast<double>(rays); }

}  // namespace

AmbiguityPlane::AmbiguityPlane(Index half_window, double stretch)
    : extent(2 * static_cast<double>(half_window) / stretch),
      lags(half_window + 1),
      dopplers(next_fast_length(2 * half_window)),
      rays(round_up(nearest_index(extent, 1, 1 << 20), kBundle)),
      lag_cells_(2 / stretch),
      doppler_cells_(2 * static_cast<double>(half_window) / static_cast<double>(dopplers)) {
  for (Index lag = 0; lag < lags; ++lag) {
    for (Index bin = 0; bin < dopplers; ++bin) {
      const double x = doppler_cells_ * static_cast<double>(2 * bin < dopplers ? bin : bin - dopplers);
      const double y = lag_cells_ * static_cast<double>(lag);
      const double position = std::atan2(y, x) / kPi * static_cast<double>(rays);
      const Index ray = std::min(static_cast<Index>(position), rays - 1);
      grid.push_back({ray, position - static_cast<double>(ray), x * x + y * y});
    }
  }
  for (Index first = 0; first < rays; first += kBundle) {
    double longest = 1;
    for (Index ray = first; ray < first + kBundle; ++ray) longest = std::max(longest, ray_length(ray));
    bundle_radii.push_back(static_cast<Index>(longest));
    for (Index radius = bundle_radii.back(); radius > 0; --radius) {
      for (Index ray = first; ray < first + kBundle; ++ray) ray_points.push_back(ray_point(ray, radius));
    }
  }
}

// To the grid's edge, which lies at the whole window in lag and at half of it in Doppler.
double AmbiguityPlane::ray_length(Index ray) const {
  constexpr double kRounding = 1e-9;
  const double angle = angle_of(ray, rays);
  return extent / std::max(std::sin(angle), 2 * std::abs(std::cos(angle))) + kRounding;
}

AmbiguityPlane::RayPoint AmbiguityPlane::ray_point(Index ray, Index radius) const {
  RayPoint point{};
  const auto length = static_cast<double>(radius);
  if (length > ray_length(ray)) return point;
  const double x = length * std::cos(angle_of(ray, rays)) / doppler_cells_;
  const double y = length * std::sin(angle_of(ray, rays)) / lag_cells_;
  for (int corner = 0; corner < 4; ++corner) {
    const double bin = std::floor(x) + corner % 2, lag = std::floor(y) + (corner < 2 ? 0 : 1);
    const Index column = (static_cast<Index>(bin) % dopplers + dopplers) % dopplers;
    point.corners[corner] = static_cast<int>(nearest_index(lag, 0, lags - 1) * dopplers + column);
    point.weights[corner] = length * length * length * (1 - std::abs(x - bin)) * (1 - std::abs(y - lag));
  }
  return point;
}

}  // namespace eupnea
