// The periodogram needs only sums over a window, so overlapping windows share running sums and each value's sines are
// taken once. Vectors run across frequencies.

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "base/simd.hpp"
#include "dsp/fft.hpp"
#include "eupnea/spectra.hpp"

namespace eupnea {
namespace {

using Doubles = Pack<double>;
using Phasor = Split<Doubles>;

// Running sums start afresh after this many windows, which bounds their rounding errors.
constexpr Index kGroupWindows = 128;
constexpr Index kTaskTerms = 2'000'000;
// Past this many cycles a double keeps too little of the phase.
constexpr double kMostCycles = 1e12;

// The Taylor coefficients of cos(pi r) and of sin(pi r) / r, in powers of r^2.
constexpr std::array<double, 11> taylor(int first_power) {
  std::array<double, 11> terms{};
  terms[0] = first_power == 0 ? 1 : kPi;
  for (int k = 1, power = first_power + 2; k < 11; ++k, power += 2) {
    terms[k] = -terms[k - 1] * kPi * kPi / (power * (power - 1));
  }
  return terms;
}

// exp(2 pi j cycles), as the square of the half angle's.
Phasor phasor(Doubles cycles) {
  constexpr double kRounder = 6755399441055744.0;  // 1.5 * 2^52: adding it leaves no bits for a fraction.
  constexpr std::array<double, 11> kCosine = taylor(0), kSine = taylor(1);
  const Doubles rest = cycles - ((cycles + kRounder) - kRounder), squared = rest * rest;
  Doubles cosine = kCosine.back(), sine = kSine.back();
  for (Index k = count(kSine) - 2; k >= 0; --k) {
    cosine = madd(cosine, squared, kCosine[k]);
    sine = madd(sine, squared, kSine[k]);
  }
  const Phasor half{cosine, sine * rest};
  return half * half;
}

struct Sums {
  Phasor weighted{0.0, 0.0}, plain{0.0, 0.0}, doubled{0.0, 0.0};
};

// Lomb's time shift turns the sums so that the doubled one is real, which needs no angle.
Doubles power(const Sums& from, const Sums& to, double size, double mean) {
  const Phasor y = to.weighted - from.weighted - (to.plain - from.plain).scaled(mean), w = to.doubled - from.doubled;
  const Phasor y2 = y * y;
  const Doubles length = sqrt(w.re * w.re + w.im * w.im), total = y.re * y.re + y.im * y.im;
  const Doubles excess = (y2.re * w.re + y2.im * w.im) / max(length, 1e-100);
  // Where all phases lie on one line, as at zero frequency, there is no sine to fit.
  const Doubles spread = Doubles(size) - length, least = 1e-12 * size;
  const Doubles sine = (least < spread) & ((total - excess) / max(spread, least));
  return max(((total + excess) / (length + size) + sine) * 0.5, 0.0);
}

struct Window {
  Index first, last;
};

// Windows [first_window, last_window), which overlap, at frequencies [first_bin, last_bin).
struct Task {
  Index first_window, last_window, first_bin, last_bin;
};

struct Problem {
  Span<double> time_s, values, frequency_hz;
  std::vector<Window> windows;
};

std::vector<Task> make_tasks(const Problem& problem, double& terms) {
  std::vector<Task> tasks;
  const std::vector<Window>& windows = problem.windows;
  const Index bins = problem.frequency_hz.size();
  for (Index first = 0, last = 0; first < count(windows); first = last) {
    Window covered = windows[last++];
    for (; last < std::min(count(windows), first + kGroupWindows); ++last) {
      if (windows[last].first >= covered.last || windows[last].last <= covered.first) break;
      covered = {std::min(covered.first, windows[last].first), std::max(covered.last, windows[last].last)};
    }
    const Index rows = covered.last - covered.first + last - first;
    const Index chunk = round_up(divide_up(kTaskTerms, rows), 8);
    for (Index bin = 0; bin < bins; bin += chunk) tasks.push_back({first, last, bin, std::min(bins, bin + chunk)});
    terms += static_cast<double>(rows) * static_cast<double>(bins);
  }
  return tasks;
}

// The places where a task's windows start or end, and each window as two of those places and a mean.
struct Cuts {
  std::vector<Index> at;
  std::vector<Window> windows;
  std::vector<double> means;
  /// Taken from every value first, so that a large offset costs no digits.
  double level = 0;

  Cuts(const Problem& problem, const Task& task) {
    const Span<Window> own = Span<Window>(problem.windows).slice(task.first_window, task.last_window);
    for (const Window& window : own) at.insert(at.end(), {window.first, window.last});
    std::sort(at.begin(), at.end());
    at.erase(std::unique(at.begin(), at.end()), at.end());
    level = mean(problem.values.slice(at.front(), at.back()));
    std::vector<double> sums(at.size());
    for (Index k = 1; k < count(at); ++k) {
      sums[k] = sums[k - 1];
      for (const double value : problem.values.slice(at[k - 1], at[k])) sums[k] += value - level;
    }
    const auto place = [this](Index i) { return std::lower_bound(at.begin(), at.end(), i) - at.begin(); };
    for (const Window& window : own) {
      windows.push_back({place(window.first), place(window.last)});
      const auto size = static_cast<double>(std::max<Index>(1, window.last - window.first));
      means.push_back((sums[windows.back().last] - sums[windows.back().first]) / size);
    }
  }
};

void run(const Problem& problem, const Task& task, double* out) {
  const Cuts cuts(problem, task);
  if (cuts.at.size() < 2) return;
  const double origin_s = problem.time_s[cuts.at.front()];
  AlignedVector<Sums> at_cut(cuts.at.size());
  for (Index bin = task.first_bin; bin < task.last_bin; bin += Doubles::kLanes) {
    const Index lanes = std::min(Doubles::kLanes, task.last_bin - bin);
    std::array<double, Doubles::kLanes> own_hz{};
    std::copy_n(&problem.frequency_hz[bin], lanes, own_hz.begin());
    const Doubles frequency_hz = Doubles::load(own_hz.data());
    Sums sums;
    for (Index k = 1; k < count(cuts.at); ++k) {
      for (Index i = cuts.at[k - 1]; i < cuts.at[k]; ++i) {
        const Phasor z = phasor(frequency_hz * (problem.time_s[i] - origin_s));
        sums = {sums.weighted + z.scaled(problem.values[i] - cuts.level), sums.plain + z, sums.doubled + z * z};
      }
      at_cut[k] = sums;
    }
    for (Index w = 0; w < count(cuts.windows); ++w) {
      const Window window = cuts.windows[w];
      const Index size = cuts.at[window.last] - cuts.at[window.first];
      if (size < 2) continue;
      const Doubles found = power(at_cut[window.first], at_cut[window.last], static_cast<double>(size), cuts.means[w]);
      double* to = out + (task.first_window + w) * problem.frequency_hz.size() + bin;
      lanes == Doubles::kLanes ? found.store(to) : void(std::copy_n(found.lanes().begin(), lanes, to));
    }
  }
}

void require_usable(Span<double> time_s, Span<double> values, Span<double> frequency_hz) {
  require(time_s.size() == values.size(), "there are ", time_s.size(), " times for ", values.size(),
          " values; give one time per value");
  require_finite(time_s, "the list of times");
  require_finite(values, "the list of values");
  require_finite(frequency_hz, "the list of frequencies");
  if (time_s.empty()) return;
  const auto ends = std::minmax_element(time_s.begin(), time_s.end());
  for (const double one_hz : frequency_hz) {
    if (std::abs(one_hz) * (*ends.second - *ends.first) <= kMostCycles) continue;
    throw InputError(text(one_hz, " Hz makes over ", kMostCycles, " cycles in these times; give s and Hz"));
  }
}

std::vector<double> solve(const Problem& problem, const Execution& execution) {
  const double bytes =
      8.0 * static_cast<double>(problem.windows.size()) * static_cast<double>(problem.frequency_hz.size());
  require(bytes <= kMaxMapBytes, "the spectra would take ", bytes / 0x1p30, " GiB; ask for fewer at a time");
  std::vector<double> spectra(count(problem.windows) * problem.frequency_hz.size());
  double terms = 0;
  const std::vector<Task> tasks = make_tasks(problem, terms);
  parallel_for(count(tasks), 2 * terms, execution, [&](Index i) { run(problem, tasks[i], spectra.data()); });
  return spectra;
}

}  // namespace

std::vector<double> lomb_scargle(Span<double> time_s, Span<double> values, Span<double> frequency_hz,
                                 const Execution& execution) {
  require_usable(time_s, values, frequency_hz);
  return solve({time_s, values, frequency_hz, {{0, time_s.size()}}}, execution);
}

std::vector<double> lomb_scargle(Span<double> time_s, Span<double> values, Span<double> frequency_hz,
                                 Span<Range> windows_s, const Execution& execution) {
  require_usable(time_s, values, frequency_hz);
  require(std::is_sorted(time_s.begin(), time_s.end()), "the times do not ascend; sort them, with their values");
  Problem problem{time_s, values, frequency_hz, {}};
  const auto place = [&](double at_s) { return std::lower_bound(time_s.begin(), time_s.end(), at_s) - time_s.begin(); };
  for (const Range& window_s : windows_s) {
    require(window_s.low <= window_s.high, "a window runs from ", window_s.low, " to ", window_s.high,
            " s; give its start and then its end");
    problem.windows.push_back({place(window_s.low), place(window_s.high)});
  }
  return solve(problem, execution);
}

}  // namespace eupnea
