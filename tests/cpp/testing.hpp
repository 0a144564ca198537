// A minimal test harness, and seeded sources of hostile input.
#pragma once

#include <cmath>
#include <functional>
#include <random>
#include <string>
#include <vector>

#include "eupnea/error.hpp"
#include "eupnea/types.hpp"

namespace eupnea::testing {

bool register_test(const char* name, void (*test)()) noexcept;
void check(bool passed, const char* expression, const char* file, int line);

/// Whether `call` throws `InputError`. Any other exception fails the test.
bool is_refused(const std::function<void()>& call);

/// Beat times whose intervals swing at one breathing rate.
std::vector<double> breathing_beats_s(double per_min, double duration_s);

class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double uniform(double low, double high);
  Index integer(Index low, Index high);
  /// Mostly `usual`; otherwise zero, negative, tiny, huge, infinite or NaN.
  double hostile(double usual);
  /// Mostly `usual`; otherwise zero, negative, one, two or huge.
  Index hostile_count(Index usual);
  /// Noise, a constant, a ramp or steps, at any scale, sometimes with hostile values in it.
  std::vector<double> hostile_signal(Index size);
  std::vector<Complex> hostile_complex_signal(Index size);

 private:
  std::mt19937_64 engine_;
};

}  // namespace eupnea::testing

#define TEST(name)                                                                     \
  static void name();                                                                  \
  static const bool name##_registered = ::eupnea::testing::register_test(#name, name); \
  static void name()

#define CHECK(condition) ::eupnea::testing::check(static_cast<bool>(condition), #condition, __FILE__, __LINE__)
#define CHECK_NEAR(value, expected, tolerance) CHECK(std::abs((value) - (expected)) <= (tolerance))
