// A pair of empirical modes, then peak-conditioned tracking (Sierra-Alonso et al. 2013).

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "rate/mode_pairs.hpp"
#include "rate/sliding_windows.hpp"
#include "spectra/peak_tracker.hpp"

namespace eupnea {
namespace {

constexpr Range kPaperBandHz{0.3, 0.95};
// The paper's band suits exercise alone. By default its floor follows the heart rate down to the classical HF band's.
constexpr double kRestFloorHz = 0.15;
constexpr double kMostBeatsPerBreath = 8;
constexpr double kBinsPerResolution = 8;
constexpr double kRecoveryS = 20;
constexpr Index kMostPair = 12;
constexpr Index kBlockWindows = 32;

struct Plan {
  Range band_hz;
  double fs_hz = 0;
  bool uses_modes = true;
  /// The first mode of a fixed pair, counted from zero.
  std::optional<Index> pair;
  double threshold_hz = 0, rho = 0;
  EmdOptions sifting;
  double window_s = 0, segment_s = 0, step_s = 0;
  AveragingSettings averaging;
  TrackerSettings tracker;
};

void read_modes(SettingsReader& settings, Plan& plan) {
  if (std::holds_alternative<std::string>(settings.any("pair", std::string("auto")))) {
    plan.uses_modes = settings.choice("pair", {"auto", "none"}) == "auto";
  } else {
    const std::vector<double> pair = settings.numbers("pair", {}, 1, kMostPair);
    require(pair.size() == 2 && pair[0] == std::floor(pair[0]) && pair[1] == pair[0] + 1,
            "pair is not two neighbouring modes; give (1, 2), (2, 3) and so on, or 'auto' or 'none'");
    plan.pair = static_cast<Index>(pair[0]) - 1;
  }
  const double threshold_hz = std::min(0.2, plan.band_hz.low / 1.5);
  plan.threshold_hz =
      settings.number("mode_threshold_hz", std::round(1e4 * threshold_hz) / 1e4, 0.005, 0.49 * plan.fs_hz);
  plan.rho = settings.number("rho", 0.045, 0, 10);
  if (settings.number_or_auto("sifts", 1, 1000)) plan.sifting.sifts = settings.integer("sifts", 1, 1, 1000);
  plan.sifting.sd = settings.number("sd", plan.sifting.sd, 1e-12, 1);
  // Modes fall by about an octave each, so these reach well below the threshold.
  plan.sifting.max_modes = std::max<Index>(std::ilogb(plan.fs_hz / plan.threshold_hz) + 2, plan.pair.value_or(0) + 2);
}

Plan read_plan(const MethodCall& call) {
  SettingsReader& settings = call.settings;
  Plan plan;
  plan.band_hz = call.band_hz.value_or(Range{kRestFloorHz, kPaperBandHz.high});
  plan.fs_hz = read_sampling_rate(call, 4, plan.band_hz);
  plan.sifting.execution = call.execution;
  read_modes(settings, plan);
  plan.window_s = settings.number("window_s", 40, 4, 600);
  plan.segment_s = settings.number("segment_s", std::min(16.0, plan.window_s), 4, plan.window_s);
  plan.step_s = settings.number("step_s", 5, 0.25, 600);
  plan.averaging = {settings.integer("averaged_spectra", 5, 1, 101), settings.number("peak_share", 0.5, 0, 1),
                    settings.number("peak_width_hz", 0.08, 0, 100)};
  // The paper's Table 1 tunes these for each scenario.
  const TrackerSettings paper = !plan.uses_modes  ? TrackerSettings{0.19, 0.5}
                                : !plan.pair      ? TrackerSettings{0.11, 0.3}
                                : *plan.pair == 0 ? TrackerSettings{0.11, 0.4}
                                                  : TrackerSettings{0.18, 0.5};
  plan.tracker = {settings.number("delta_hz", paper.delta_hz, 0.001, 100), settings.number("beta", paper.beta, 0, 1),
                  settings.number("recovery_ratio", 3, 0, 1e6), nearest_index(kRecoveryS / plan.step_s, 1, 1000)};
  require(plan.tracker.recovery_ratio == 0 || plan.tracker.recovery_ratio >= 1, "recovery_ratio is ",
          plan.tracker.recovery_ratio, "; give 1 or more, or 0 to turn recovery off");
  settings.finish();
  return plan;
}

Spectra welch_spectra(const MethodCall& call, const Plan& plan, const HeartSignal& signal, Span<double> x,
                      const std::vector<double>& centres_s) {
  Spectra spectra{FrequencyGrid::around(plan.band_hz, 1 / (kBinsPerResolution * plan.segment_s)), {}, {}};
  const Index rows = count(centres_s), width = nearest_index(plan.window_s * plan.fs_hz, 1, x.size());
  const Index segment = nearest_index(plan.segment_s * plan.fs_hz, 1, width);
  spectra.bands_hz.resize(rows);
  spectra.power.resize(rows * spectra.grid.size);
  const double window_ns = static_cast<double>(width * spectra.grid.size) / 2;
  const Index block = nearest_index(2e7 / window_ns, 1, kBlockWindows);
  parallel_for(divide_up(rows, block), window_ns * static_cast<double>(rows), call.execution, [&](Index b) {
    Welch welch("hamming");
    for (Index i = b * block; i < std::min(rows, (b + 1) * block); ++i) {
      const Index centre = nearest_index((centres_s[i] - signal.start_s) * plan.fs_hz, 0, x.size() - 1);
      const Index first = std::clamp<Index>(centre - width / 2, 0, x.size() - width);
      welch.density(x.slice(first, first + width), plan.fs_hz, segment, spectra.grid, spectra.row(i));
      const double heart_hz = signal.mean_rate_hz[centre];
      Range& band_hz = spectra.bands_hz[i] = {plan.band_hz.low, std::min(plan.band_hz.high, heart_hz / 2)};
      if (call.band_hz || std::isinf(heart_hz)) continue;
      band_hz.low = std::clamp(heart_hz / kMostBeatsPerBreath, kRestFloorHz, kPaperBandHz.low);
    }
  });
  return spectra;
}

// The signal to track in each stretch. The track's details say how it was chosen.
std::vector<std::vector<double>> carriers(const std::vector<HeartSignal>& signals, const Plan& plan, Track& track) {
  std::vector<std::vector<double>> found;
  if (!plan.uses_modes) {
    track.details.emplace("pair", std::string("none"));
    for (const HeartSignal& signal : signals) found.push_back(signal.modulation);
    return found;
  }
  const ModeBank bank = make_mode_bank(signals, plan.band_hz, plan.threshold_hz, plan.sifting);
  const Index pair = plan.pair.value_or(choose_pair(bank.cross_powers, plan.rho));
  track.details["pair"] = std::vector<double>{static_cast<double>(pair + 1), static_cast<double>(pair + 2)};
  track.details["main_modes"] = static_cast<double>(bank.main_modes);
  track.details["cross_powers"] = bank.cross_powers;
  for (const Modes& modes : bank.stretches) found.push_back(mode_pair(modes, pair));
  return found;
}

}  // namespace

Track estimate_emd(const MethodCall& call) {
  const Plan plan = read_plan(call);
  Track track;
  track.band_hz = plan.band_hz;
  track.step_s = plan.step_s;
  const std::vector<HeartSignal> signals = usable_signals(call, plan.fs_hz);
  if (signals.empty()) return track;
  require_room((signals.back().span_s.high - signals.front().span_s.low) / plan.step_s,
               FrequencyGrid::around(plan.band_hz, 1 / (kBinsPerResolution * plan.segment_s)));
  const std::vector<std::vector<double>> tracked = carriers(signals, plan, track);
  for (Index i = 0; i < count(signals); ++i) {
    const std::vector<double> centres_s = window_centres_s(call, signals[i].span_s, plan.window_s, plan.step_s);
    Spectra spectra = welch_spectra(call, plan, signals[i], tracked[i], centres_s);
    const std::vector<double> peaked = average_peaked(spectra, plan.averaging, call.execution);
    track.pieces.push_back({signals[i].span_s,
                            centres_s,
                            track_peaks_hz(spectra, plan.tracker, call.execution),
                            {{"peaked_spectra", peaked}}});
    if (call.keep_map) add_to_map(track, spectra.grid, centres_s, spectra.power);
  }
  return track;
}

}  // namespace eupnea
