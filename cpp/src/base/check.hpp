// Checks of input, and the limits past which a call is refused at once.
#pragma once

#include <string>
#include <type_traits>

#include "eupnea/error.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

inline constexpr double kMaxDurationS = 31 * 86400.0;
inline constexpr Index kMaxBeats = 20'000'000;
inline constexpr double kMaxMapBytes = 4.0 * (1 << 30);

/// A number as it should read in a message.
std::string to_text(double value);

/// Joins words and numbers into a message.
template <typename... Parts>
std::string text(const Parts&... parts) {
  std::string joined;
  const auto append = [&joined](const auto& part) {
    if constexpr (std::is_arithmetic_v<std::decay_t<decltype(part)>>) {
      joined += to_text(static_cast<double>(part));
    } else {
      joined += part;
    }
  };
  (append(parts), ...);
  return joined;
}

/// Throws `InputError` unless `condition` holds. Write the message as "cause; remedy".
template <typename... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) throw InputError(text(message...));
}

/// `value` must lie in [low, high]; NaN never does.
void require_within(double value, double low, double high, const std::string& name);

/// No NaN, no infinity, and nothing so large that its fourth power overflows.
void require_finite(Span<double> values, const std::string& name);
void require_finite(Span<Complex> values, const std::string& name);

void require_sampling_rate(double fs_hz);

/// 0 <= low < high.
void require_band(const Range& band, const std::string& name);

}  // namespace eupnea
