#include "base/check.hpp"
#include "dsp/fft.hpp"
#include "eupnea/filter.hpp"

namespace eupnea {

std::vector<Complex> analytic_signal(Span<double> x) {
  require_finite(x, "the signal");
  std::vector<Complex> z(x.begin(), x.end());
  fft(z);
  for (Index i = 1; i < x.size(); ++i) z[i] *= 2 * i < x.size() ? 2.0 : 2 * i == x.size() ? 1.0 : 0.0;
  inverse_fft(z);
  return z;
}

}  // namespace eupnea
