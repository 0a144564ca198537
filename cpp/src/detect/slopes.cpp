#include "detect/slopes.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "base/simd.hpp"

namespace eupnea::detect {
namespace {

constexpr double kWorkingFsHz = 200;
constexpr double kLongestBridgeS = 0.03;
// Longer than any interval, since a made-up or coarsely quantised waveform is flat between its beats.
constexpr double kShortestFlatS = 2.5;
// Neither a spike nor a vanishing tail may leave the range in which squares of floats are normal numbers.
constexpr double kLeastStep = 1e-9, kLargestStep = 1e8;
constexpr Index kBlock = 16384;

struct Run {
  Index first, last;
};

// The usual swing of the waveform, from a few places unless those are all flat. Zero if it never moves.
double typical_range(Span<double> x, Index width, const Execution& execution) {
  for (const Index step : {std::max(width, x.size() / 16), width}) {
    std::vector<double> ranges;
    for (Index first = 0; first < x.size(); first += step) {
      if (first / step % 1024 == 0) poll(execution);
      double low = kInfinity, high = -kInfinity;
      for (const double value : x.slice(first, std::min(first + width + 1, x.size()))) {
        if (!std::isfinite(value)) continue;
        low = std::min(low, value);
        high = std::max(high, value);
      }
      if (high - low > 1e-300 && high - low < kInfinity) ranges.push_back(high - low);
    }
    if (!ranges.empty()) return quantile(ranges, 0.5);
  }
  return 0;
}

// The steps between means of `factor` samples; NaN where one is missing.
void write_steps(const double* x, Index factor, double scale, Index size, float* out) {
  // Adding zero times the change keeps a NaN, and turns an infinity into one.
  const auto bounded = [scale](auto change) {
    using std::max, std::min;
    using Value = decltype(change);
    return min(max(change * scale, Value(-kLargestStep)), Value(kLargestStep)) + change * 0.0;
  };
  Index i = 0;
  using Doubles = Pack<double>;
  for (; factor == 1 && i + Doubles::kLanes <= size; i += Doubles::kLanes) {
    const Doubles step = bounded(Doubles::load(x + i + 1) - Doubles::load(x + i));
    const auto lanes = select(abs(step) < kLeastStep, 0.0, step).lanes();
    for (Index k = 0; k < Doubles::kLanes; ++k) out[i + k] = static_cast<float>(lanes[k]);
  }
  for (; i < size; ++i) {
    double change = 0;
    for (Index k = i * factor; k < (i + 1) * factor; ++k) change += x[k + factor] - x[k];
    const double step = bounded(change);
    out[i] = std::abs(step) < kLeastStep ? 0.0F : static_cast<float>(step);
  }
}

bool is_still(float step) { return !(std::abs(step) > 0); }

// Whole runs of zero or missing steps that hold a missing one or last `flat` samples, if they start in the range.
std::vector<Run> still_runs(const Padded& steps, Run range, Index flat) {
  const float* x = steps.data();
  int missing = 0;
  for (Index i = range.first; i < range.last; ++i) missing += static_cast<int>(std::isnan(x[i]));
  // A run that matters either is long, or holds a missing step here, or reaches the range's end.
  const Index stride = missing != 0 ? 1 : flat;
  std::vector<Run> runs;
  for (Index probe = range.last - 1; probe >= range.first; probe -= stride) {
    if (!is_still(x[probe])) continue;
    Run run{probe, probe + 1};
    while (run.first > std::max<Index>(range.first - 1, 0) && is_still(x[run.first - 1])) --run.first;
    if (run.first < range.first) break;
    while (run.last < steps.size() && is_still(x[run.last])) ++run.last;
    const auto is_missing = [](float step) { return std::isnan(step); };
    if (run.last - run.first >= flat || std::any_of(x + run.first, x + run.last, is_missing)) runs.push_back(run);
    probe = run.first;
  }
  std::reverse(runs.begin(), runs.end());
  return runs;
}

void add_hole(Slopes& slopes, Run run) {
  std::fill(slopes.values.data() + run.first, slopes.values.data() + run.last, 0.0F);
  slopes.holes_s.push_back(
      {slopes.time_s(static_cast<double>(run.first)), slopes.time_s(static_cast<double>(run.last - 1))});
}

void mend(Slopes& slopes, Run run, Span<double> x, Index factor, double scale) {
  // The jumps into and out of a flat stretch are no part of the waveform.
  if (run.last - run.first >= slopes.samples(kShortestFlatS)) return add_hole(slopes, {run.first - 1, run.last + 1});
  float* steps = slopes.values.data();
  for (Index first = run.first; first < run.last; ++first) {
    Index last = first;
    while (std::isnan(steps[last])) ++last;
    if (last == first) continue;
    double change = 0;
    for (Index k = 0; k < factor; ++k) change += x[last * factor + k] - x[first * factor + k];
    const double step = change * scale / static_cast<double>(last - first);
    if (std::abs(step) < kLargestStep && last - first <= slopes.samples(kLongestBridgeS) + 1) {
      std::fill(steps + first, steps + last, static_cast<float>(step));
    } else {
      add_hole(slopes, {first, last});
    }
    first = last;
  }
}

}  // namespace

Padded::Padded(Index size) : values_(size + 2 * kMargin) {
  std::fill_n(values_.begin(), kMargin, 0.0F);
  std::fill_n(values_.end() - kMargin, kMargin, 0.0F);
}

Index Slopes::samples(double duration_s) const { return nearest_index(duration_s * fs_hz, 1, 1'000'000); }

Slopes take_slopes(Span<double> waveform, double fs_hz, double least_fs_hz, const std::string& name,
                   const Execution& execution) {
  require(fs_hz >= least_fs_hz && fs_hz <= 1e6, "the ", name, "'s sampling rate fs is ", fs_hz,
          " Hz; give it in Hz, from ", least_fs_hz, " to a million");
  const double duration_s = static_cast<double>(waveform.size()) / fs_hz;
  require(duration_s <= kMaxDurationS, "the ", name, " lasts ", duration_s / 86400, " days and the limit is ",
          kMaxDurationS / 86400, "; check fs, or split it");
  const Index factor = std::max<Index>(1, static_cast<Index>(fs_hz / kWorkingFsHz));
  const Index size = std::max<Index>(0, waveform.size() / factor - 1);
  const auto width = static_cast<double>(factor);
  Slopes slopes{Padded(size), fs_hz / width, (width - 0.5) / fs_hz, {{-kInfinity, 0}}};
  const double range = typical_range(waveform, static_cast<Index>(2 * fs_hz), execution);
  const double scale = range > 0 ? 1 / range / width : 0;
  for_each_range(size, divide_up(kBlock, factor), width, execution, [&](Index first, Index last) {
    write_steps(waveform.data() + first * factor, factor, scale, last - first, slopes.values.data() + first);
  });
  std::vector<std::vector<Run>> runs(divide_up(size, kBlock));
  for_each_range(size, kBlock, 0.2, execution, [&](Index first, Index last) {
    runs[first / kBlock] = still_runs(slopes.values, {first, last}, slopes.samples(kShortestFlatS));
  });
  for (const std::vector<Run>& block : runs) {
    if (!block.empty()) poll(execution);
    for (const Run& run : block) mend(slopes, run, waveform, factor, scale);
  }
  slopes.holes_s.push_back({duration_s - 1 / fs_hz, kInfinity});
  return slopes;
}

std::vector<double> clear_of_holes(const std::vector<double>& times_s, const Slopes& slopes, double margin_s) {
  std::vector<double> kept;
  auto hole = slopes.holes_s.begin();
  for (const double time_s : times_s) {
    while (hole->high + margin_s < time_s) ++hole;
    if (time_s < hole->low - margin_s && (kept.empty() || time_s > kept.back())) kept.push_back(time_s);
  }
  return kept;
}

void for_each_range(Index size, Index block, double item_ns, const Execution& execution,
                    const std::function<void(Index, Index)>& work) {
  parallel_for(divide_up(size, block), item_ns * static_cast<double>(size), execution,
               [&](Index i) { work(i * block, std::min(size, (i + 1) * block)); });
}

}  // namespace eupnea::detect
