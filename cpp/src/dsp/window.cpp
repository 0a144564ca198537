#include "eupnea/window.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"

namespace eupnea {

std::vector<double> make_window(const std::string& name, Index length) {
  require(name == "hamming" || name == "hann" || name == "rectangular" || name == "exponential", "there is no window '",
          name, "'; choose from hamming, hann, rectangular, exponential, or pass its values");
  require_within(static_cast<double>(length), 1, 1 << 24, "the window's length");
  std::vector<double> window(length, 1.0);
  if (length == 1) return window;
  for (Index i = 0; i < length; ++i) {
    const double distance = static_cast<double>(std::abs(2 * i - (length - 1))) / static_cast<double>(length - 1);
    if (name == "hamming") window[i] = 0.54 + 0.46 * std::cos(kPi * distance);
    if (name == "hann") window[i] = 0.5 + 0.5 * std::cos(kPi * distance);
    if (name == "exponential") window[i] = std::exp(-4 * distance);
  }
  return window;
}

}  // namespace eupnea
