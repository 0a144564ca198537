// From the terms of one instant to its LF and HF components.
#pragma once

#include <utility>

#include "poles/stretch.hpp"
#include "poles/term.hpp"

namespace eupnea {

struct Selection {
  Bands bands;
  double fs_hz = 4;
  /// A component is the sum of the terms near it. Otherwise it is the largest term in its band, as in the paper.
  bool merges_terms = true;

  /// LF and HF, which share no term. With a `breathing_hz` that is not NaN, the first term is the one forced there.
  std::pair<Component, Component> operator()(Span<Term> terms, double breathing_hz, double ceiling_hz) const;
};

}  // namespace eupnea
