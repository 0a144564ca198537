#include "hrv/notes.hpp"

#include "base/check.hpp"
#include "base/numeric.hpp"

namespace eupnea {
namespace {

constexpr double kNotableShare = 0.05;

std::string percent(Index part, Index whole) {
  const double share = 100 * static_cast<double>(part) / static_cast<double>(whole);
  return share < 1 ? "under 1%" : text(std::round(share), "%");
}

Index count_set(const std::vector<bool>& flags) { return std::count(flags.begin(), flags.end(), true); }

}  // namespace

std::vector<std::string> notes_on(const HrvComponents& result, const Tally& tally, const CleanBeats& beats,
                                  double least_lf_s) {
  std::vector<std::string> notes;
  const auto note = [&](Index instants, double least_share, const std::string& before, const std::string& after) {
    if (static_cast<double>(instants) <= least_share * static_cast<double>(tally.analysed)) return;
    notes.push_back(
        text(before, " ", percent(std::min(instants, tally.analysed), tally.analysed), " of the time", after));
  };
  if (result.breathing_source == BreathingSource::estimate) {
    notes.emplace_back("Breathing was estimated from heartbeats, so it is not independent evidence for the HF power.");
  }
  if (const auto found = result.columns.find("breathing_confidence"); found != result.columns.end()) {
    const auto is_low = [](double confidence) { return confidence < 0.5; };
    note(std::count_if(found->second.begin(), found->second.end(), is_low), kNotableShare,
         "The breathing estimate is more likely wrong than right", ", and so is the split into LF and HF there.");
  }
  note(tally.too_short_for_lf, 0, "LF is absent",
       text(": the recording, or a stretch between gaps, is too short for it (under ", least_lf_s, " s)."));
  note(tally.without_guidance, 0, "The breathing is not known", ", so HF is absent there.");
  note(count_set(result.breathing_in_lf), 0, "Breathing lies in the LF band",
       "; its power counts as HF there, and cannot be told from an LF wave of the same frequency.");
  note(count_set(result.breathing_above_limit), 0, "Breathing is faster than half the heart rate",
       "; the beats cannot carry it, so HF is absent there.");
  note(tally.lf_absent, kNotableShare, "No LF component stands out from the noise", ".");
  note(tally.hf_absent, kNotableShare, "No HF component stands out from the noise", ".");

  Index intervals = 0, measured = 0;
  for (const BeatRun& run : beats.runs) {
    intervals += count(run.measured) - 1;
    measured += count_set(run.measured);
  }
  if (static_cast<double>(intervals - measured) > kNotableShare * static_cast<double>(intervals)) {
    notes.push_back(text("Cleaning replaced ", percent(intervals - measured, intervals),
                         " of the intervals, which distorts the power."));
  }
  return notes;
}

}  // namespace eupnea
