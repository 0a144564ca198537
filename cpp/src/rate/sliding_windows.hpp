// What the methods that take one spectrum per window share.
#pragma once

#include <vector>

#include "rate/method.hpp"
#include "spectra/welch.hpp"

namespace eupnea {

/// The centres of the windows that fit in a span, on the result's own time axis; or the span's middle if none does.
std::vector<double> window_centres_s(const MethodCall& call, Range span_s, double window_s, double step_s);

/// Refuses more spectra than the memory limit allows.
void require_room(double spectra, const FrequencyGrid& grid);

/// Adds spectra to the track's map, without the grid's outermost bins, which lie beyond the band.
void add_to_map(Track& track, const FrequencyGrid& grid, Span<double> time_s, Span<double> power);

}  // namespace eupnea
