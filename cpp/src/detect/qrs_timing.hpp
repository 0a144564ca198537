// Times each QRS complex against the record's mean complex.
#pragma once

#include <vector>

#include "detect/rhythm.hpp"
#include "detect/slopes.hpp"

namespace eupnea::detect {

/// The time of each beat's main peak, as placed by the whole complex.
std::vector<double> time_complexes(const Slopes& slopes, const std::vector<Candidate>& beats,
                                   const Execution& execution);

}  // namespace eupnea::detect
