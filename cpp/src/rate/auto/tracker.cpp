#include "rate/auto/tracker.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "base/simd.hpp"

namespace eupnea::automatic {
namespace {

using V = Pack<float>;
using Row = std::array<float, kBins>;

constexpr Index kBlockFrames = 2048;
// The chain forgets where it started well within this many frames.
constexpr Index kMarginFrames = 128;
constexpr Index kLongestStepBins = 8;
constexpr double kFrameNs = 1500;
// Neighbouring frames see much the same beats, so each counts for less than a whole observation.
constexpr float kFrameWeight = 0.36F;
constexpr float kJumpChance = 0.005F;
// Per frame, for an average over about 12 s to either side.
constexpr float kAverageKeeps = 0.85F;

// The mass of a row between two fractional bins; bin b covers b - 0.5 to b + 0.5.
double mass_between(const float* row, Range bins) {
  const auto [low, high] = bins;
  double mass = 0;
  for (Index b = nearest_index(low, 0, kBins - 1); b <= nearest_index(high, 0, kBins - 1); ++b) {
    const auto centre = static_cast<double>(b);
    mass += row[b] * std::max(0.0, std::min(high, centre + 0.5) - std::max(low, centre - 0.5));
  }
  return mass;
}

Range close_bins(double bin) {
  const double rate_hz = bin_hz(bin);
  return {bin_of(std::max(rate_hz - tolerance_hz(rate_hz), kLowestHz / 2)), bin_of(rate_hz + tolerance_hz(rate_hz))};
}

double median_bin(const Row& row) {
  double below = 0;
  Index b = 0;
  for (; b + 1 < kBins && below + row[b] < 0.5; ++b) below += row[b];
  return static_cast<double>(b) - 0.5 + (row[b] > 0 ? std::min(1.0, (0.5 - below) / row[b]) : 0.5);
}

void scale_to_unit_sum(Row& row) {
  V sum = 0.0F;
  for (Index b = 0; b < kBins; b += V::kLanes) sum += V::load(&row[b]);
  const float scale = 1 / sum.sum();
  for (float& value : row) value *= scale;
}

Row product(const Row& a, const Row& b) {
  Row result;
  for (Index i = 0; i < kBins; ++i) result[i] = a[i] * b[i];
  scale_to_unit_sum(result);
  return result;
}

class Tracker {
 public:
  Tracker(const Observations& seen, const Evidence& evidence, Range band_hz) : seen_(seen), evidence_(evidence) {
    const Index first = nearest_index(bin_of(band_hz.low), 0, kBins - 1);
    std::fill(&in_band_[first], &in_band_[nearest_index(bin_of(band_hz.high), first, kBins - 1)] + 1, 1.0F);
    // Mostly a small drift, with a tail for sweeps.
    double sum = 0;
    for (Index k = 0; k <= kLongestStepBins; ++k) {
      const auto bins = static_cast<double>(k);
      steps_[k] = static_cast<float>(std::exp(-0.5 * square(bins / 0.9)) + 0.06 * std::exp(-bins / 2.5));
      sum += (k == 0 ? 1 : 2) * steps_[k];
    }
    for (float& step : steps_) step /= static_cast<float>(sum);
  }

  void follow(Frames wanted, Path& path) {
    const Frames frames{std::max<Index>(0, wanted.first - kMarginFrames),
                        std::min(seen_.frames, wanted.last + kMarginFrames)};
    likelihood_.resize(frames.size());
    forward_.resize(frames.size());
    for (Index j = 0; j < frames.size(); ++j) {
      likelihood_[j] = likelihood(frames.first + j);
      forward_[j] = product(j == 0 ? in_band_ : advance(forward_[j - 1]), likelihood_[j]);
    }
    average_frames(frames);
    Row backward = in_band_;
    for (Index j = frames.size() - 1; frames.first + j >= wanted.first; --j) {
      if (frames.first + j < wanted.last)
        summarise(frames.first + j, product(forward_[j], backward), alone_[j], product(usual_[j], in_band_), path);
      backward = advance(product(backward, likelihood_[j]));
    }
  }

 private:
  Row likelihood(Index frame) const {
    Row row;
    for (Index b = 0; b < kBins; b += V::kLanes) {
      const V score = max(V::load(&evidence_[frame * kBins + b]) * kFrameWeight, -25.0F);
      (exp(score) * V::load(&in_band_[b])).store(&row[b]);
    }
    return row;
  }

  // Each frame's own probabilities, and their running average.
  void average_frames(Frames frames) {
    alone_.resize(frames.size());
    for (Index j = 0; j < frames.size(); ++j) {
      const float* scores = &evidence_[(frames.first + j) * kBins];
      for (Index b = 0; b < kBins; b += V::kLanes) exp(V::load(scores + b)).store(&alone_[j][b]);
    }
    usual_ = alone_;
    const auto blend = [](Row& row, const Row& before) {
      for (Index b = 0; b < kBins; ++b) row[b] += kAverageKeeps * (before[b] - row[b]);
    };
    for (Index j = 1; j < frames.size(); ++j) blend(usual_[j], usual_[j - 1]);
    for (Index j = frames.size() - 2; j >= 0; --j) blend(usual_[j], usual_[j + 1]);
  }

  // One frame on. The row sums to one.
  Row advance(const Row& row) const {
    std::array<float, kBins + 2 * kLongestStepBins> padded{};
    std::copy(row.begin(), row.end(), padded.begin() + kLongestStepBins);
    Row next;
    for (Index b = 0; b < kBins; b += V::kLanes) {
      const float* centre = &padded[kLongestStepBins + b];
      V sum = madd(steps_[0], V::load(centre), kJumpChance / kBins);
      for (Index k = 1; k <= kLongestStepBins; ++k)
        sum = madd(steps_[k], V::load(centre - k) + V::load(centre + k), sum);
      sum.store(&next[b]);
    }
    return next;
  }

  // The chain treats frames as independent, and so grows sure of a rate that the frames favour only mildly for long.
  // That is the rule in hard exercise, where the estimate therefore leans towards the middle of what they allow.
  void summarise(Index frame, const Row& posterior, const Row& alone, const Row& usual, Path& path) const {
    const double chosen = median_bin(posterior);
    const Range close = close_bins(chosen);
    const double support = std::max(mass_between(usual.data(), close), mass_between(alone.data(), close));
    const double support_needed = std::clamp((60 * seen_.heart_rate_hz[frame] - 100) / 50, 0.0, 1.0);
    const double trust = 1 / (1 + square(square(support_needed / (support + 1e-6))));
    const double middle = median_bin(usual), bin = trust * chosen + (1 - trust) * middle;
    path.discord[frame] = std::abs(chosen - middle);
    path.rate_hz[frame] = bin_hz(bin);
    path.posterior_share[frame] = mass_between(posterior.data(), close_bins(bin));
    path.frame_share[frame] = mass_between(alone.data(), close_bins(bin));
  }

  const Observations& seen_;
  const Evidence& evidence_;

  Row in_band_{};
  std::array<float, kLongestStepBins + 1> steps_{};
  std::vector<Row> likelihood_, forward_, alone_, usual_;
};

}  // namespace

Path follow_evidence(const Observations& seen, const Evidence& evidence, Range band_hz, const Execution& execution) {
  const Index frames = seen.frames;
  const std::vector<double> nothing(frames);
  Path path{nothing, nothing, nothing, nothing};
  for_each_block(divide_up(frames, kBlockFrames), kFrameNs * static_cast<double>(frames), execution, [&] {
    return [&, tracker = Tracker(seen, evidence, band_hz)](Index block) mutable {
      tracker.follow({block * kBlockFrames, std::min(frames, (block + 1) * kBlockFrames)}, path);
    };
  });
  return path;
}

}  // namespace eupnea::automatic
