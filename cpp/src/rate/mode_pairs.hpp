// The neighbouring pair of empirical modes that holds the breathing (Sierra-Alonso et al. 2013, section 2.1).
#pragma once

#include <vector>

#include "eupnea/emd.hpp"
#include "eupnea/signal.hpp"

namespace eupnea {

/// The fastest modes of each stretch of a heart signal.
struct ModeBank {
  std::vector<Modes> stretches;
  /// How many modes, from the fastest on, have most of their power above the threshold.
  Index main_modes = 0;
  /// For each pair of main modes, its cross-spectrum with the signal, integrated over the band, over the signal's
  /// variance. A bank with fewer than two main modes still has its first pair.
  std::vector<double> cross_powers;
};

ModeBank make_mode_bank(const std::vector<HeartSignal>& signals, Range band_hz, double threshold_hz,
                        const EmdOptions& options);

/// The pair with the most cross power, unless the runner-up is slower and within `rho` of it.
Index choose_pair(const std::vector<double>& cross_powers, double rho);

/// The sum of modes `first` and `first + 1`. The residue stands in for the first mode that is lacking.
std::vector<double> mode_pair(const Modes& modes, Index first);

}  // namespace eupnea
