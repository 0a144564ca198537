#include "rate/sliding_windows.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "beats/validate.hpp"

namespace eupnea {

std::vector<double> window_centres_s(const MethodCall& call, Range span_s, double window_s, double step_s) {
  const double origin_s = recorded_span_s(call.recording).low;
  const double first = std::ceil((span_s.low + window_s / 2 - origin_s) / step_s);
  const double last = std::floor((span_s.high - window_s / 2 - origin_s) / step_s);
  if (last < first) return {(span_s.low + span_s.high) / 2};
  return even_axis(origin_s + first * step_s, step_s, static_cast<Index>(last - first) + 1);
}

void require_room(double spectra, const FrequencyGrid& grid) {
  const double bytes = 8 * spectra * static_cast<double>(grid.size);
  require(bytes <= kMaxMapBytes, "the spectra would take ", bytes / 0x1p30,
          " GiB; raise step_s, narrow the band or split the recording");
}

void add_to_map(Track& track, const FrequencyGrid& grid, Span<double> time_s, Span<double> power) {
  if (!track.map) track.map = TimeFrequencyMap{{}, even_axis(grid.hz(1), grid.step_hz, grid.size - 2), {}};
  TimeFrequencyMap& map = *track.map;
  map.time_s.insert(map.time_s.end(), time_s.begin(), time_s.end());
  for (const double* row = power.begin(); row != power.end(); row += grid.size) {
    map.values.insert(map.values.end(), row + 1, row + grid.size - 1);
  }
}

}  // namespace eupnea
