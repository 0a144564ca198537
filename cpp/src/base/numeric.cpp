#include "base/numeric.hpp"

#include <numeric>

namespace eupnea {

double mean(Span<double> values) {
  return values.empty() ? 0.0 : std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

double quantile(std::vector<double>& values, double share) {
  if (values.empty()) return kNaN;
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = values.begin() + static_cast<Index>(position);
  std::nth_element(values.begin(), below, values.end());
  const double fraction = position - std::floor(position);
  return fraction > 0 ? *below + fraction * (*std::min_element(below + 1, values.end()) - *below) : *below;
}

std::vector<double> interpolate(Span<double> x, Span<double> y, Span<double> at) {
  std::vector<double> values(at.size());
  Index right = at.empty() ? 0 : std::lower_bound(x.begin(), x.end(), at[0]) - x.begin();
  for (Index i = 0; i < at.size(); ++i) {
    while (right < x.size() && x[right] < at[i]) ++right;
    if (right == x.size()) {
      values[i] = y.back();
    } else if (right == 0 || x[right] == at[i]) {
      values[i] = y[right];
    } else {
      values[i] = y[right - 1] + (y[right] - y[right - 1]) * (at[i] - x[right - 1]) / (x[right] - x[right - 1]);
    }
  }
  return values;
}

std::vector<double> even_axis(double start, double step, Index size) {
  std::vector<double> axis(size);
  for (Index i = 0; i < size; ++i) axis[i] = start + static_cast<double>(i) * step;
  return axis;
}

}  // namespace eupnea
