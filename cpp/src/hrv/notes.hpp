#pragma once

#include "eupnea/hrv.hpp"

namespace eupnea {

/// Counts of the result's instants.
struct Tally {
  Index analysed = 0;
  Index too_short_for_lf = 0;
  Index without_guidance = 0;
  Index lf_absent = 0;
  Index hf_absent = 0;
};

/// Why values are missing, and why others should be doubted.
std::vector<std::string> notes_on(const HrvComponents& result, const Tally& tally, const CleanBeats& beats,
                                  double least_lf_s);

}  // namespace eupnea
