#pragma once

#include <memory>

#include "tfd/frames.hpp"

namespace eupnea {

/// F[n, m] = sum over p of w[p] z[n + p] exp(-2 pi j m p / period) for a run of bins, one instant per lane.
///
/// Copies share their tables and have their own scratch memory: make one, and copy it for each thread.
class ShortTimeTransform {
 public:
  using V = Pack<double>;

  /// p = 0 is at the window's value `window.size() / 2`. The bins may reach outside [0, period).
  ShortTimeTransform(Span<Complex> z, Span<double> window, Index period, Index first_bin, Index bins);

  /// The bins at the instants `first_instant + lane * hop`. They stay valid until the next call.
  const Split<V>* compute(Index first_instant, Index hop);

  /// A rough time per instant.
  double row_ns() const;

 private:
  struct Tables;

  void by_phases();
  void by_chirp();

  std::shared_ptr<const Tables> tables_;
  Frames frames_;
  std::vector<Split<V>> buffers_, bins_;
};

}  // namespace eupnea
