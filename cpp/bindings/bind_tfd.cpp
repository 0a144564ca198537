#include "convert.hpp"
#include "eupnea/tfd.hpp"

namespace eupnea::python {
namespace {

/// (n_freq, band, hop, threads).
using Grid = std::tuple<Index, OptionalRange, Index, int>;

MapOptions to_options(const Grid& grid) {
  const auto& [n_freq, band_hz, hop, threads] = grid;
  return {n_freq, to_range(band_hz), hop, interruptible(threads)};
}

}  // namespace

void bind_tfd(py::module_& module) {
  module.def("spwvd", [](const Array<Complex>& z, double fs_hz, const Array<double>& time_window,
                         const Array<double>& lag_window, const Grid& grid) {
    return to_tuple(
        without_gil([&] { return spwvd(view(z), fs_hz, view(time_window), view(lag_window), to_options(grid)); }));
  });
}

}  // namespace eupnea::python
