// The geometry of the short-time ambiguity function, on its rectangular grid and along rays from its origin.
//
// Lengths are in cells: one sample of full lag, or one cycle per window of Doppler. Half of the plane is enough, since
// the other half mirrors it.
#pragma once

#include <array>
#include <vector>

#include "eupnea/types.hpp"

namespace eupnea {

struct AmbiguityPlane {
  /// Rays are laid out in bundles of this many, whose sums can run side by side.
  static constexpr Index kBundle = 4;

  /// A signal sampled `stretch` times as fast, with a window as much longer, has the same cells.
  AmbiguityPlane(Index half_window, double stretch);

  /// The window's length in cells.
  double extent = 0;
  /// The grid: half-lags from zero up, by Doppler bins in the order of a transform.
  Index lags = 0;
  Index dopplers = 0;
  /// Ray i points at the angle pi i / rays from the Doppler axis.
  Index rays = 0;

  /// A point of the grid, between the rays `ray` and `ray + 1`.
  struct GridPoint {
    Index ray;
    double fraction;
    double squared_radius;
  };
  std::vector<GridPoint> grid;

  /// A point of a ray, between four of the grid. The weights include the cube of its radius.
  struct RayPoint {
    std::array<int, 4> corners;
    std::array<double, 4> weights;
  };
  /// By bundle, radius from the bundle's longest down to 1, and ray. Points outside the grid have no weight.
  std::vector<RayPoint> ray_points;
  std::vector<Index> bundle_radii;

 private:
  double ray_length(Index ray) const;
  RayPoint ray_point(Index ray, Index radius) const;

  double lag_cells_ = 0, doppler_cells_ = 0;
};

}  // namespace eupnea
