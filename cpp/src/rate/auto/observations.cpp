#include "rate/auto/observations.hpp"

#include <functional>

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "beats/validate.hpp"
#include "dsp/running.hpp"

namespace eupnea::automatic {
namespace {

// Changes below these shares are arithmetic or sampling residue, however regular they look.
constexpr double kLeastIntervalChange = 2e-4;
constexpr double kLeastShapeChange = 1e-3;

std::vector<double> smooth(Span<double> values, Index width) {
  return running_mean(running_mean(values, width), width);
}

double choose_dilation(const CleanBeats& beats) {
  std::vector<double> intervals_s;
  for (const BeatRun& run : beats.runs)
    intervals_s.insert(intervals_s.end(), run.interval_s.begin(), run.interval_s.end());
  const double per_min = 60 / quantile(intervals_s, 0.5);
  return per_min > 230 ? per_min / 90 : per_min < 28 ? per_min / 50 : 1;
}

// Rounded intervals differ by whole steps, so a good share of their changes are the smallest one.
double find_quantum_s(const CleanBeats& beats) {
  constexpr double kRoundingS = 2.5e-4;
  std::vector<double> steps_s;
  for (const BeatRun& run : beats.runs) {
    for (Index i = 2; i < count(run.time_s); ++i) {
      const double step_s = std::abs(run.interval_s[i] - run.interval_s[i - 1]);
      if (run.measured[i] && run.measured[i - 1] && step_s > kRoundingS) steps_s.push_back(step_s);
    }
  }
  if (steps_s.empty()) return 0;
  const double least_s = quantile(steps_s, 0.01);
  const auto on_grid = std::count_if(steps_s.begin(), steps_s.end(), [least_s](double step_s) {
    return step_s > 4.5 * least_s || std::abs(step_s / least_s - std::round(step_s / least_s)) < 0.2;
  });
  return least_s < 0.025 && static_cast<double>(on_grid) > 0.95 * static_cast<double>(steps_s.size()) ? least_s : 0;
}

// One value per sample: `value(run, i)` for every beat from the third of each run.
template <typename Value>
std::vector<double> per_sample(const CleanBeats& beats, Value value) {
  std::vector<double> values;
  for (const BeatRun& run : beats.runs) {
    for (Index i = 2; i < count(run.time_s); ++i) values.push_back(value(run, i));
  }
  return values;
}

// A shape's changes. Beats next to a fault are bridged, since an ectopic beat alters its successor's shape too.
std::vector<double> shape_changes(const CleanBeats& beats, const std::vector<double>& shape) {
  std::vector<double> changes;
  for (const BeatRun& run : beats.runs) {
    std::vector<double> known_s, known;
    for (Index i = 1; i < count(run.time_s); ++i) {
      if (!run.measured[i] || !(std::abs(shape[run.source[i]]) < 1e30)) continue;
      known_s.push_back(run.time_s[i]);
      known.push_back(shape[run.source[i]]);
    }
    const std::vector<double> values =
        known.empty() ? std::vector<double>(run.time_s.size()) : interpolate(known_s, known, run.time_s);
    for (Index i = 2; i < count(values); ++i) changes.push_back(values[i] - values[i - 1]);
  }
  return changes;
}

// Subtracts the wave that follows a given phase, fitted by least squares over about `width` samples.
void remove_wave(const std::vector<double>& cycles, const std::vector<double>& is_known, Index width,
                 std::vector<double>& values) {
  const Index size = count(values);
  std::vector<double> cosine(size), sine(size), work(size);
  for (Index i = 0; i < size; ++i) {
    cosine[i] = is_known[i] * std::cos(2 * kPi * cycles[i]);
    sine[i] = is_known[i] * std::sin(2 * kPi * cycles[i]);
  }
  const auto local_product = [&](const std::vector<double>& a, const std::vector<double>& b) {
    std::transform(a.begin(), a.end(), b.begin(), work.begin(), std::multiplies<>());
    return smooth(work, width);
  };
  const auto cc = local_product(cosine, cosine), ss = local_product(sine, sine), cs = local_product(cosine, sine);
  const auto cv = local_product(cosine, values), sv = local_product(sine, values);
  constexpr double kRidge = 0.005;
  for (Index i = 0; i < size; ++i) {
    const double a = cc[i] + kRidge, b = ss[i] + kRidge;
    values[i] -=
        (cosine[i] * (b * cv[i] - cs[i] * sv[i]) + sine[i] * (a * sv[i] - cs[i] * cv[i])) / (a * b - square(cs[i]));
  }
}

class Observer {
 public:
  Observer(const Recording& recording, const CleanBeats& beats) : recording_(recording), beats_(beats) {
    const Range span_s = recorded_span_s(recording);
    seen_.origin_s = span_s.low;
    seen_.dilation = choose_dilation(beats);
    const double duration_s = model_time_s(span_s.high);
    require(duration_s <= 1.01 * kMaxDurationS, "the recording is too long for so fast a heart; split it");
    seen_.frames = static_cast<Index>(duration_s / kFrameS) + 2;
    frame_s_ = even_axis(0, kFrameS, seen_.frames);
    seen_.time_s = per_sample(beats, [this](const BeatRun& run, Index i) { return model_time_s(run.time_s[i - 1]); });
  }

  Observations run() {
    read_heart_rate();
    read_coverage();
    read_cadence();
    read_intervals();
    if (recording_.source == Source::ecg) read_shapes(kEcgShapes, 0);
    if (recording_.source == Source::ppg) read_shapes(kPulseShapes, count(kEcgShapes));
    return std::move(seen_);
  }

 private:
  double model_time_s(double time_s) const { return (time_s - seen_.origin_s) * seen_.dilation; }
  std::vector<double> per_frame(Span<double> samples) const { return interpolate(seen_.time_s, samples, frame_s_); }

  void read_heart_rate() {
    interval_s_ = smooth(per_sample(beats_, [](const BeatRun& run, Index i) { return run.interval_s[i]; }), 11);
    seen_.heart_rate_hz = per_frame(interval_s_);
    std::vector<double> logs;
    for (double& value : seen_.heart_rate_hz) {
      value = 1 / (value * seen_.dilation);
      logs.push_back(std::log(value));
    }
    logs = smooth(logs, 15);

    // Envelopes that forget a low within an hour and a high within minutes.
    constexpr double kLowLeak = 0.015 * kFrameS / 60, kHighLeak = 0.06 * kFrameS / 60;
    constexpr Index kTrendFrames = 15;
    const Index frames = seen_.frames;
    std::vector<double> low = logs, high = logs;
    for (Index j = 1; j < frames; ++j) {
      low[j] = std::min(low[j], low[j - 1] + kLowLeak);
      high[j] = std::max(high[j], high[j - 1] - kHighLeak);
    }
    for (Index j = frames - 2; j >= 0; --j) low[j] = std::min(low[j], low[j + 1] + kLowLeak);
    for (Index j = 0; j < frames; ++j) {
      seen_.exertion.push_back(logs[j] - low[j]);
      seen_.recovery.push_back(high[j] - logs[j]);
      seen_.trend.push_back(logs[std::min(j + kTrendFrames, frames - 1)] - logs[std::max<Index>(j - kTrendFrames, 0)]);
    }
  }

  void read_coverage() {
    // Empty frames on either side make the ends of the recording look like the edges of a gap.
    constexpr Index kWidth = 7, kPad = 2 * kWidth;
    std::vector<double> covered(seen_.frames + 2 * kPad, 0.0);
    for (const BeatRun& run : beats_.runs) {
      const auto frame_at = [&](double time_s) {
        return nearest_index(model_time_s(time_s) / kFrameS, 0, seen_.frames - 1);
      };
      std::fill(&covered[kPad + frame_at(run.time_s.front())], &covered[kPad + frame_at(run.time_s.back())] + 1, 1.0);
    }
    covered = smooth(covered, kWidth);
    seen_.coverage.assign(covered.begin() + kPad, covered.end() - kPad);
    const auto is_measured = [](const BeatRun& run, Index i) { return run.measured[i] ? 1.0 : 0.0; };
    seen_.soundness = per_frame(smooth(per_sample(beats_, is_measured), 21));
  }

  void read_cadence() {
    constexpr double kStaleS = 15;
    seen_.cadence_hz.assign(seen_.frames, 0.0);
    const std::vector<double>& time_s = recording_.cadence_time_s;
    for (Index j = 0, nearest = 0; j < seen_.frames && !time_s.empty(); ++j) {
      const double now_s = seen_.origin_s + frame_s_[j] / seen_.dilation;
      while (nearest + 1 < count(time_s) && time_s[nearest] + time_s[nearest + 1] < 2 * now_s) ++nearest;
      const double per_min = recording_.cadence_per_min[nearest];
      if (std::abs(time_s[nearest] - now_s) < kStaleS && per_min > 30 && per_min < 2000) {
        seen_.cadence_hz[j] = per_min / 60 / seen_.dilation;
      }
    }
  }

  void read_intervals() {
    const double quantum_s = find_quantum_s(beats_);
    seen_.quantum_s = quantum_s * seen_.dilation;
    std::vector<double> least = interval_s_;
    for (double& value : least) value = std::hypot(kLeastIntervalChange, 0.5 * quantum_s / value);
    const auto change = [](const BeatRun& run, Index i) { return std::log(run.interval_s[i] / run.interval_s[i - 1]); };
    std::vector<double> changes = per_sample(beats_, change);
    if (quantum_s > 0) silence_rounding_patterns(quantum_s, changes);
    add_channel(-1, std::move(changes), least);
  }

  // A fixed rate on a coarse clock flips between two intervals in a pattern as regular as breathing. Two values one
  // step apart have a variance of at most a quarter of the step squared.
  void silence_rounding_patterns(double quantum_s, std::vector<double>& changes) const {
    constexpr Index kWidth = 61;
    std::vector<double> steps =
        per_sample(beats_, [quantum_s](const BeatRun& run, Index i) { return run.interval_s[i] / quantum_s; });
    const std::vector<double> means = running_mean(steps, kWidth);
    for (double& value : steps) value *= value;
    const std::vector<double> squares = running_mean(steps, kWidth);
    for (Index i = 0; i < count(changes); ++i) {
      if (squares[i] - square(means[i]) < 0.27) changes[i] = 0;
    }
  }

  // Steps shake the heart and its sensor. Only their own line is removed: breathing may lock to half the step rate.
  void remove_strides(std::vector<double>& change) const {
    // Some 15 s of a runner's beats: short enough to forgive a cadence that is off by one step a minute.
    constexpr Index kWidth = 25;
    if (recording_.cadence_time_s.empty()) return;
    std::vector<double> cycles(change.size(), 0.0), is_known(change.size(), 0.0);
    for (Index i = 1; i < count(change); ++i) {
      const double cadence_hz = seen_.cadence_hz[nearest_index(seen_.time_s[i] / kFrameS, 0, seen_.frames - 1)];
      cycles[i] = std::fmod(cycles[i - 1] + cadence_hz * (seen_.time_s[i] - seen_.time_s[i - 1]), 2.0);
      is_known[i] = cadence_hz > 0 ? 1 : 0;
    }
    remove_wave(cycles, is_known, kWidth, change);
  }

  void read_shapes(const std::array<const char*, 5>& names, Index first_kind) {
    const std::vector<double> least(seen_.time_s.size(), kLeastShapeChange);
    for (Index i = 0; i < count(names); ++i) {
      const auto found = recording_.beat_shapes.find(names[i]);
      if (found != recording_.beat_shapes.end())
        add_channel(first_kind + i, shape_changes(beats_, found->second), least);
    }
  }

  // Clips what cleaning let through, and scales the rest so that loud moments do not outvote quiet ones.
  void add_channel(Index shape_kind, std::vector<double> change, const std::vector<double>& least) {
    const Index samples = count(change);
    remove_strides(change);
    std::vector<double> work(samples);
    for (Index i = 0; i < samples; ++i) work[i] = std::abs(change[i]);
    const std::vector<double> typical = coarse_running_quantile(work, 41, 0.75);
    for (Index i = 0; i < samples; ++i) {
      const double limit = 2.5 * typical[i] + 3 * least[i];
      change[i] = std::clamp(change[i], -limit, limit);
      work[i] = square(change[i]);
    }
    std::vector<double> size = smooth(work, 15), surge = smooth(work, 5);
    for (Index i = 0; i < samples; ++i) surge[i] = 0.5 * std::log(std::max(surge[i], 0.0) + square(least[i]));
    const std::vector<double> usual = running_mean(surge, 201);
    for (Index i = 0; i < samples; ++i) {
      size[i] = std::sqrt(std::max(size[i], 0.0) + square(least[i]));
      change[i] /= size[i];
      surge[i] -= usual[i];
      work[i] = i > 0 ? change[i] * change[i - 1] : 0;
    }
    seen_.channels.push_back(
        {shape_kind, std::move(change), per_frame(size), per_frame(smooth(work, 31)), per_frame(surge)});
  }

  const Recording& recording_;
  const CleanBeats& beats_;
  Observations seen_;
  std::vector<double> frame_s_, interval_s_;
};

}  // namespace

Observations observe(const Recording& recording, const CleanBeats& beats) {
  require(!beats.runs.empty(),
          "no stretch between gaps and artefacts is long enough; give a longer or cleaner recording");
  return Observer(recording, beats).run();
}

}  // namespace eupnea::automatic
