// Checks of input, and the limits past which a call is refused at once.
#pragma once

#include <initializer_list>
#include <string>
#include <type_traits>

#include "eupnea/error.hpp"
#include "eupnea/types.hpp"

namespace eupnea {

inline constexpr double kMaxDurationS = 31 * 86400.0;
inline constexpr Index kMaxBeats = 20'000'000;
inline constexpr double kMaxMapBytes = 4.0 * (1 << 30);

/// Words or a number, for a message. It refers to its words, so it lives no longer than the call that takes it.
class Phrase {
 public:
  Phrase(const char* words) : words_(words) {}
  Phrase(const std::string& words) : words_(words.c_str()) {}
  template <typename Number, typename = std::enable_if_t<std::is_arithmetic_v<Number>>>
  Phrase(Number number) : number_(static_cast<double>(number)) {}

  std::string to_string() const;

 private:
  const char* words_ = nullptr;
  double number_ = 0;
};

// These two are out of line, which keeps the many checks small and quick to compile.
std::string join(std::initializer_list<Phrase> phrases);
[[noreturn]] void refuse(std::initializer_list<Phrase> message);

/// Joins words and numbers into a message.
template <typename... Parts>
std::string text(const Parts&... parts) {
  return join({parts...});
}

/// Throws `InputError` unless `condition` holds. Write the message as "cause; remedy".
template <typename... Parts>
void require(bool condition, const Parts&... message) {
  if (!condition) refuse({message...});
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
