// Reads intervals in ms from standard input, and prints the breathing rate and LF/HF halfway through them.

#include <cstdio>
#include <eupnea/eupnea.hpp>
#include <iostream>
#include <iterator>

int main() {
  try {
    const std::vector<double> intervals_ms(std::istream_iterator<double>(std::cin), {});
    const auto recording = eupnea::Recording::from_rr_ms(intervals_ms);

    const eupnea::BreathingRate rate = eupnea::breathing_rate(recording);
    std::printf("%.6f breaths/min\n", rate.rate_per_min[rate.time_s.size() / 2]);

    const eupnea::HrvComponents hrv = eupnea::hrv_components(recording);
    const std::size_t middle = hrv.time_s.size() / 2;
    std::printf("%.6f LF/HF\n", hrv.lf_power_ms2[middle] / hrv.hf_power_ms2[middle]);
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    return 1;
  }
}
