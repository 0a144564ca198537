#include "hrv/periodogram.hpp"

#include "eupnea/window.hpp"

namespace eupnea {

Periodogram::Periodogram(Index frame_length, Index padding, double fs_hz)
    : window_(make_window("hann", frame_length + 2)),
      plan_(next_fast_length(frame_length * padding)),
      frame_(plan_.length()),
      scratch_(plan_.length()),
      bin_width_hz_(fs_hz / static_cast<double>(plan_.length())) {
  window_ = {window_.begin() + 1, window_.end() - 1};
  density_.resize(plan_.length() / 2 + 1);
  for (const double value : window_) scale_ += square(value);
  scale_ = 1 / (2 * fs_hz * scale_);
}

const std::vector<double>& Periodogram::density(Span<Complex> z, Index first) {
  std::fill(frame_.begin(), frame_.end(), Split<double>{0, 0});
  for (Index i = std::max<Index>(0, -first); i < count(window_) && first + i < z.size(); ++i) {
    frame_[i] = {window_[i] * z[first + i].real(), window_[i] * z[first + i].imag()};
  }
  const Split<double>* spectrum = plan_.forward(frame_.data(), scratch_.data());
  for (Index bin = 0; bin < count(density_); ++bin) {
    density_[bin] = scale_ * (square(spectrum[bin].re) + square(spectrum[bin].im));
  }
  return density_;
}

}  // namespace eupnea
