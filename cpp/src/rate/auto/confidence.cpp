#include "rate/auto/confidence.hpp"

#include "base/numeric.hpp"
#include "dsp/running.hpp"
#include "rate/auto/network.hpp"

namespace eupnea::automatic {
namespace {

// Frames in about half a minute, two minutes and six.
constexpr Index kBrief = 15, kLasting = 61, kLong = 181;
constexpr Index kPadding = 16, kBlockFrames = 96;

double log_odds(double share) {
  return 0.5 * std::log((std::clamp(share, 0.0, 1.0) + 0.01) / (1.01 - std::min(share, 1.0)));
}

}  // namespace

std::vector<float> describe_track(const Observations& seen, const Path& path, const Refinement& refinement) {
  const Index stride = round_up(seen.frames, kPadding);
  std::vector<float> features(kConfidenceFeatures * stride, 0.0F);
  float* row = features.data();
  const auto add = [&](const std::vector<double>& values, auto scale) {
    for (Index j = 0; j < seen.frames; ++j) row[j] = static_cast<float>(std::clamp<double>(scale(values[j]), -3, 3));
    row += stride;
  };

  std::vector<double> drift(seen.frames, 0.0);
  for (Index j = 1; j < seen.frames; ++j) {
    drift[j] = std::min(1.0, std::abs(path.rate_hz[j] - path.rate_hz[j - 1]) / tolerance_hz(path.rate_hz[j]));
  }
  for (const Index width : {kBrief, kLasting}) {
    add(running_mean(path.posterior_share, width), log_odds);
    add(running_mean(path.frame_share, width), log_odds);
    add(running_mean(refinement.coherence, width), [](double share) { return 4 * share - 2; });
    add(running_mean(drift, width), [](double steps) { return std::log(std::max(steps, 0.0) + 0.02) + 2; });
  }
  add(running_mean(path.discord, kBrief), [](double bins) { return std::log(std::max(bins, 0.0) + 0.2); });
  add(seen.trend, [](double per_minute) { return 10 * std::abs(per_minute); });
  const auto around_flat = [](double share) { return 6 * (share - 0.7); };
  add(refinement.best_prominence, around_flat);
  add(refinement.mean_prominence, around_flat);
  add(running_mean(refinement.best_prominence, kLasting), around_flat);
  add(running_mean(refinement.best_prominence, kLong), around_flat);
  add(running_mean(refinement.coherence, kLong), [](double share) { return 4 * share - 2; });
  add(running_mean(path.frame_share, kLong), log_odds);
  add(running_mean(path.frame_share, 5), log_odds);
  add(running_mean(refinement.coherence, 3), [](double share) { return 4 * share - 2; });
  add(seen.channels[0].surge, [](double nepers) { return 2 * nepers; });
  add(running_mean(seen.channels[0].surge, kBrief), [](double nepers) { return 3 * nepers; });
  add(seen.channels[0].smoothness, [](double correlation) { return 2 * correlation; });
  add(path.rate_hz, [](double rate_hz) { return 1.5 * std::log(rate_hz / 0.3); });
  add(seen.heart_rate_hz, [](double rate_hz) { return 2.5 * std::log(rate_hz / 1.4); });
  add(seen.coverage, [](double share) { return 2 * (1 - share); });
  add(seen.coverage, [&](double /*share*/) { return seen.channels.size() > 1 ? 1 : 0; });
  return features;
}

std::vector<double> judge_track(const std::vector<float>& features, Index frames, const Model& model) {
  const Index stride = count(features) / kConfidenceFeatures;
  Network network(model.confidence, kConfidenceFeatures, 0);
  std::vector<float> scores(stride);
  for (Index first = 0; first < stride; first += kBlockFrames) {
    network.score({&features[first], stride}, nullptr, std::min(kBlockFrames, stride - first), &scores[first]);
  }
  std::vector<double> confidence(frames);
  for (Index j = 0; j < frames; ++j) confidence[j] = 1 / (1 + std::exp(-static_cast<double>(scores[j])));
  return confidence;
}

}  // namespace eupnea::automatic
