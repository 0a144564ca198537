// What both detectors start from: a waveform's steps from sample to sample, free of offset, scale and holes.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "eupnea/execution.hpp"
#include "eupnea/map.hpp"
#include "eupnea/types.hpp"

namespace eupnea::detect {

/// Samples with zeros on both sides, so that filters and windows need no care at the ends.
class Padded {
 public:
  static constexpr Index kMargin = 1024;

  explicit Padded(Index size);
  Index size() const { return static_cast<Index>(values_.size()) - 2 * kMargin; }
  float* data() { return values_.data() + kMargin; }
  const float* data() const { return values_.data() + kMargin; }
  float operator[](Index i) const { return data()[i]; }

 private:
  std::vector<float, detail::LargeAllocator<float>> values_;
};

struct Slopes {
  Padded values;
  /// Below 400 Hz: faster waveforms are averaged down.
  double fs_hz;
  /// The time of the first value.
  double start_s;
  /// Missing and flat stretches, and all time before and after the waveform. Slopes are zero there.
  std::vector<Range> holes_s;

  double time_s(double index) const { return start_s + index / fs_hz; }
  Index samples(double duration_s) const;
};

/// Checks the sampling rate and the length. Short runs of missing samples are bridged by a line.
Slopes take_slopes(Span<double> waveform, double fs_hz, double least_fs_hz, const std::string& name,
                   const Execution& execution);

/// Keeps the ascending times that lie at least `margin_s` from every hole.
std::vector<double> clear_of_holes(const std::vector<double>& times_s, const Slopes& slopes, double margin_s);

/// Calls `work(first, last)` on blocks of [0, size), in parallel.
void for_each_range(Index size, Index block, double item_ns, const Execution& execution,
                    const std::function<void(Index, Index)>& work);

}  // namespace eupnea::detect
