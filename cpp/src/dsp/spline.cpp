#include "dsp/spline.hpp"

#include "base/numeric.hpp"

namespace eupnea {

CubicSpline::CubicSpline(Span<double> x, Span<double> y)
    : x_(x.begin(), x.end()), y_(y.begin(), y.end()), curvature_(x.size()) {
  std::vector<double> upper(x.size());
  for (Index i = 1; i + 1 < x.size(); ++i) {
    const double before = x[i] - x[i - 1], after = x[i + 1] - x[i];
    const double bend = 6 * ((y[i + 1] - y[i]) / after - (y[i] - y[i - 1]) / before);
    const double pivot = 2 * (before + after) - before * upper[i - 1];
    upper[i] = after / pivot;
    curvature_[i] = (bend - before * curvature_[i - 1]) / pivot;
  }
  for (Index i = x.size() - 2; i > 0; --i) curvature_[i] -= upper[i] * curvature_[i + 1];
}

std::vector<double> CubicSpline::evaluate(Span<double> at, bool derivative) const {
  std::vector<double> result(at.size());
  Index knot = 0;
  for (Index i = 0; i < at.size(); ++i) {
    const double point = std::clamp(at[i], x_.front(), x_.back());
    while (knot + 2 < count(x_) && x_[knot + 1] <= point) ++knot;
    const double width = x_[knot + 1] - x_[knot], offset = point - x_[knot];
    const double quadratic = curvature_[knot] / 2;
    const double cubic = (curvature_[knot + 1] - curvature_[knot]) / (6 * width);
    const double linear = (y_[knot + 1] - y_[knot]) / width - width * (quadratic + width * cubic);
    result[i] = derivative ? linear + offset * (2 * quadratic + 3 * offset * cubic)
                           : y_[knot] + offset * (linear + offset * (quadratic + offset * cubic));
  }
  return result;
}

}  // namespace eupnea
