#include "rate/auto/evidence.hpp"

#include "base/numeric.hpp"
#include "base/parallel.hpp"
#include "rate/auto/features.hpp"
#include "rate/auto/network.hpp"

namespace eupnea::automatic {
namespace {

using V = Pack<float>;

constexpr Index kBlockFrames = 1024;
constexpr double kFrameNs = 1e4;
constexpr double kLeastCoverage = 0.01;

// Turns the first `bins` scores into log probabilities.
void normalise(float* scores, Index bins) {
  const float largest = *std::max_element(scores, scores + bins);
  std::fill(scores + bins, scores + kBins, largest + kImpossible);
  V sum = 0.0F;
  for (Index b = 0; b < kBins; b += V::kLanes) sum += exp(max(V::load(scores + b) - largest, kImpossible));
  const V offset = largest + std::log(sum.sum());
  for (Index b = 0; b < kBins; b += V::kLanes) max(V::load(scores + b) - offset, kImpossible).store(scores + b);
}

class Scorer {
 public:
  Scorer(const Observations& seen, const Model& model)
      : seen_(seen),
        interval_network_(model.intervals, kCellFeatures, kFrameFeatures),
        shape_network_(model.shapes, kCellFeatures, kFrameFeatures) {}

  void score(Frames frames, Rows<float> out) {
    std::fill_n(out.data, frames.size() * kBins, 0.0F);
    add_channel(seen_.channels[0], frames, out);
    normalise_all(frames, out);
    if (seen_.channels.size() == 1) return;
    interval_scores_.assign(out.data, out[frames.size()]);
    for (std::size_t i = 1; i < seen_.channels.size(); ++i) add_channel(seen_.channels[i], frames, out);
    normalise_all(frames, out);
  }

 private:
  void add_channel(const Channel& channel, Frames frames, Rows<float> out) {
    const bool is_shape = channel.shape_kind >= 0;
    spectra_.compute(seen_, channel, frames);
    std::array<float, kBins> scores{};
    for (Index j = 0; j < frames.size(); ++j) {
      const Index frame = frames.first + j;
      if (seen_.coverage[frame] < kLeastCoverage) continue;
      describe_frame(seen_, channel, spectra_, frame, is_shape ? &interval_scores_[j * kBins] : nullptr, features_);
      const Index columns = round_up(open_bins(seen_, frame), V::kLanes);
      (is_shape ? shape_network_ : interval_network_)
          .score({features_.cells.data(), kBins}, features_.shared.data(), columns, scores.data());
      for (Index b = 0; b < columns; ++b) out[j][b] += scores[b];
    }
  }

  void normalise_all(Frames frames, Rows<float> out) const {
    for (Index j = 0; j < frames.size(); ++j) normalise(out[j], open_bins(seen_, frames.first + j));
  }

  const Observations& seen_;
  Network interval_network_, shape_network_;
  Spectra spectra_;
  FrameFeatures features_;
  AlignedVector<float> interval_scores_;
};

}  // namespace

Evidence weigh_evidence(const Observations& seen, const Model& model, const Execution& execution) {
  Evidence evidence(seen.frames * kBins);
  const double total_ns = kFrameNs * static_cast<double>(seen.frames * count(seen.channels));
  for_each_block(divide_up(seen.frames, kBlockFrames), total_ns, execution, [&] {
    return [&, scorer = Scorer(seen, model)](Index block) mutable {
      const Frames frames{block * kBlockFrames, std::min(seen.frames, (block + 1) * kBlockFrames)};
      scorer.score(frames, {&evidence[frames.first * kBins], kBins});
    };
  });
  return evidence;
}

}  // namespace eupnea::automatic
