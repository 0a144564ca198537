#include <array>

#include "base/check.hpp"
#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "beats/validate.hpp"
#include "rate/auto/estimator.hpp"
#include "rate/method.hpp"

namespace eupnea {

#define METHOD(name) Track estimate_##name(const MethodCall& call);
#include "rate/methods/table.def"
#undef METHOD

namespace {

struct NamedMethod {
  const char* name;
  Method estimate;
};

constexpr NamedMethod kMethods[] = {
#define METHOD(name) {#name, estimate_##name},
#include "rate/methods/table.def"
#undef METHOD
};

constexpr double kMaxRatePerMin = 1200;

Method find_method(const std::string& name) {
  std::string known;
  for (const NamedMethod& method : kMethods) {
    if (name == method.name) return method.estimate;
    known += text(known.empty() ? "" : ", ", method.name);
  }
  throw InputError(text("there is no method '", name, "'; choose from ", known));
}

std::optional<Range> band_in_hz(const std::optional<Range>& band_per_min) {
  if (!band_per_min) return std::nullopt;
  require_band(*band_per_min, "band");
  require(band_per_min->low >= 1 && band_per_min->high <= kMaxRatePerMin, "band is (", band_per_min->low, ", ",
          band_per_min->high, "); give it in breaths/min, not Hz, between 1 and ", kMaxRatePerMin);
  return Range{band_per_min->low / 60, band_per_min->high / 60};
}

// Lays the pieces on one even axis. Instants that no piece covers, and those inside a gap, stay NaN.
void fill_rates(const Track& track, Range recorded_s, BreathingRate& result) {
  constexpr double kRounding = 1e-6;
  const auto position = [&](double time_s) { return (time_s - recorded_s.low) / track.step_s; };
  const Index size = static_cast<Index>(position(recorded_s.high) + kRounding) + 1;
  result.time_s = even_axis(recorded_s.low, track.step_s, size);
  result.rate_per_min.assign(size, kNaN);

  std::vector<bool> in_gap(size, false);
  for (const Range& gap_s : result.gaps_s) {
    const Index first = nearest_index(std::floor(position(gap_s.low) + kRounding) + 1, 0, size);
    const Index last = nearest_index(std::ceil(position(gap_s.high) - kRounding), first, size);
    std::fill(in_gap.begin() + first, in_gap.begin() + last, true);
  }

  for (const TrackPiece& piece : track.pieces) {
    if (piece.time_s.empty()) continue;
    std::vector<std::pair<const double*, double*>> columns;
    for (const auto& [name, values] : piece.columns) {
      columns.emplace_back(values.data(), result.columns.try_emplace(name, size, kNaN).first->second.data());
    }
    const Index first = nearest_index(std::ceil(position(piece.span_s.low) - kRounding), 0, size);
    const Index last = nearest_index(std::floor(position(piece.span_s.high) + kRounding) + 1, 0, size);
    for (Index i = first, nearest = 0; i < last; ++i) {
      while (nearest + 1 < count(piece.time_s) &&
             piece.time_s[nearest] + piece.time_s[nearest + 1] < 2 * result.time_s[i]) {
        ++nearest;
      }
      if (in_gap[i]) continue;
      result.rate_per_min[i] = 60 * piece.rate_hz[nearest];
      for (const auto& [from, to] : columns) to[i] = from[nearest];
    }
  }
}

}  // namespace

std::vector<std::string> rate_methods() {
  std::vector<std::string> names;
  for (const NamedMethod& method : kMethods) names.emplace_back(method.name);
  return names;
}

BreathingRate breathing_rate(const Recording& recording, const RateOptions& options) {
  const Method estimate = find_method(options.method);
  const std::optional<Range> band_hz = band_in_hz(options.band_per_min);
  require_analysable(recording);
  CleanBeats beats = clean_beats(recording, options.execution);
  poll(options.execution);

  SettingsReader settings(options.settings, "the method " + options.method);
  Track track = estimate({recording, beats, band_hz, settings, options.keep_map, options.execution});
  settings.finish();
  require(!track.pieces.empty(), "no stretch between gaps and artefacts is long enough for the method ", options.method,
          "; give a longer or cleaner recording");

  BreathingRate result;
  result.band_per_min = options.band_per_min.value_or(Range{60 * track.band_hz.low, 60 * track.band_hz.high});
  result.settings = settings.in_force();
  result.details = std::move(track.details);
  result.notes = std::move(track.notes);
  result.map = std::move(track.map);
  result.corrections = beats.corrections;
  result.gaps_s = beats.gaps_s;
  fill_rates(track, recorded_span_s(recording), result);
  if (const auto own = result.columns.find("confidence"); own != result.columns.end()) {
    result.confidence = std::move(own->second);
    result.columns.erase(own);
  } else {
    result.confidence = automatic::second_opinion(recording, beats, result, options.execution);
  }
  for (Index i = 0; i < count(result.time_s); ++i) {
    if (std::isnan(result.rate_per_min[i])) result.confidence[i] = 0;
    result.reliable.push_back(result.confidence[i] >= kReliableConfidence);
  }
  return result;
}

}  // namespace eupnea
