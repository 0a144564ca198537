#pragma once

#include "eupnea/types.hpp"

namespace eupnea::automatic {

/// The fitted networks, laid out as `Network` says. bench/fit_model.py makes them.
struct Model {
  Span<float> intervals;
  Span<float> shapes;
  Span<float> confidence;
};

Model fitted_model();

}  // namespace eupnea::automatic
