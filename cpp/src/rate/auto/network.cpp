#include "rate/auto/network.hpp"

#include <numeric>

#include "base/check.hpp"
#include "base/numeric.hpp"

namespace eupnea::automatic {
namespace {

using V = Pack<float>;

constexpr Index kMaxWidth = 256;

void rectify(float* values, Index columns, V bias) {
  for (Index c = 0; c < columns; c += V::kLanes) max(V::load(values + c) + bias, 0.0F).store(values + c);
}

}  // namespace

Network::Network(Span<float> weights, Index own_features, Index shared_features)
    : own_features_(own_features),
      shared_features_(shared_features),
      first_width_(weights.size() > 2 ? nearest_index(weights[0], 1, kMaxWidth) : 1),
      second_width_(weights.size() > 2 ? nearest_index(weights[1], 1, kMaxWidth) : 1) {
  require(
      weights.size() == 3 + first_width_ * (own_features + shared_features + 1) + second_width_ * (first_width_ + 2),
      "the model's weights do not match its features; fit it again");
  own_weights_ = weights.data() + 2;
  shared_weights_ = own_weights_ + first_width_ * own_features;
  first_biases_ = shared_weights_ + first_width_ * shared_features;
  second_weights_ = first_biases_ + first_width_;
  second_biases_ = second_weights_ + second_width_ * first_width_;
  output_weights_ = second_biases_ + second_width_;
}

void Network::score(Rows<const float> own, const float* shared, Index columns, float* scores) {
  first_.resize(first_width_ * columns);
  second_.resize(second_width_ * columns);
  const Rows<float> first{first_.data(), columns}, second{second_.data(), columns};

  multiply({own_weights_, own_features_}, own, first, first_width_, own_features_, columns);
  for (Index unit = 0; unit < first_width_; ++unit) {
    const float* weights = shared_weights_ + unit * shared_features_;
    rectify(first[unit], columns, std::inner_product(weights, weights + shared_features_, shared, first_biases_[unit]));
  }
  multiply({second_weights_, first_width_}, first, second, second_width_, first_width_, columns);
  for (Index unit = 0; unit < second_width_; ++unit) rectify(second[unit], columns, second_biases_[unit]);
  multiply({output_weights_, second_width_}, second, {scores, columns}, 1, second_width_, columns);
  for (Index c = 0; c < columns; ++c) scores[c] += output_weights_[second_width_];
}

}  // namespace eupnea::automatic
