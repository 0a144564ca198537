#include "testing.hpp"

#include <cstdio>
#include <map>
#include <stdexcept>

#include "base/numeric.hpp"

namespace eupnea::testing {
namespace {

std::map<std::string, void (*)()>& tests() {
  static std::map<std::string, void (*)()> registered;
  return registered;
}

int run(const char* filter) {
  int passed = 0, failed = 0;
  for (const auto& [name, test] : tests()) {
    if (name.find(filter) == std::string::npos) continue;
    try {
      test();
      ++passed;
    } catch (const std::exception& error) {
      std::printf("FAILED %s: %s\n", name.c_str(), error.what());
      ++failed;
    }
  }
  std::printf("%d passed, %d failed\n", passed, failed);
  return failed > 0 || passed == 0 ? 1 : 0;
}

}  // namespace

bool register_test(const char* name, void (*test)()) noexcept { return tests().emplace(name, test).second; }

void check(bool passed, const char* expression, const char* file, int line) {
  if (!passed) throw std::runtime_error(std::string(file) + ":" + std::to_string(line) + ": " + expression);
}

bool is_refused(const std::function<void()>& call) {
  try {
    call();
  } catch (const InputError&) {
    return true;
  }
  return false;
}

std::vector<double> breathing_beats_s(double per_min, double duration_s) {
  std::vector<double> times_s{0.0};
  while (times_s.back() < duration_s) {
    times_s.push_back(times_s.back() + 0.85 + 0.04 * std::sin(2 * kPi * per_min / 60 * times_s.back()));
  }
  return times_s;
}

// The standard distributions differ between libraries; these do not.
double Random::uniform(double low, double high) {
  return low + (high - low) * std::ldexp(static_cast<double>(engine_() >> 11), -53);
}

Index Random::integer(Index low, Index high) {
  return low + static_cast<Index>(engine_() % static_cast<unsigned long long>(high - low + 1));
}

double Random::hostile(double usual) {
  const double odd[] = {0, -usual, 1e-300, 1e-7 * usual, 1e7 * usual, 1e300, kInfinity, -kInfinity, kNaN};
  return integer(0, 5) > 0 ? usual : odd[integer(0, 8)];
}

Index Random::hostile_count(Index usual) {
  const Index odd[] = {0, -1, 1, 2, std::numeric_limits<Index>::max(), std::numeric_limits<Index>::min()};
  return integer(0, 5) > 0 ? usual : odd[integer(0, 5)];
}

std::vector<double> Random::hostile_signal(Index size) {
  const double scales[] = {1, 1, 1, 1e-6, 1e6, 1e-200, 1e55};
  const double scale = scales[integer(0, 6)];
  const Index shape = integer(0, 5);
  std::vector<double> values(size);
  for (Index i = 0; i < size; ++i) {
    const double noise = uniform(-1, 1);
    const double shapes[] = {noise, noise, noise, 1, static_cast<double>(i), std::round(noise)};
    values[i] = scale * shapes[shape];
  }
  if (integer(0, 3) == 0) {
    for (double& value : values) value = integer(0, 7) == 0 ? hostile(value) : value;
  }
  return values;
}

std::vector<Complex> Random::hostile_complex_signal(Index size) {
  const std::vector<double> parts = hostile_signal(2 * size);
  std::vector<Complex> values(size);
  for (Index i = 0; i < size; ++i) values[i] = {parts[2 * i], parts[2 * i + 1]};
  return values;
}

}  // namespace eupnea::testing

/// An argument runs only the tests whose names hold it.
int main(int argc, char** argv) { return eupnea::testing::run(argc > 1 ? argv[1] : ""); }
