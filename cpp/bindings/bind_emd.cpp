#include "convert.hpp"
#include "eupnea/emd.hpp"
#include "eupnea/spectra.hpp"

namespace eupnea::python {

void bind_emd(py::module_& module) {
  module.def("emd", [](const Array<double>& x, std::optional<Index> sifts, std::optional<Index> max_modes, double sd) {
    Modes modes = without_gil([&] { return emd(view(x), {sifts, max_modes, sd, interruptible(1)}); });
    return py::make_tuple(to_array(std::move(modes.values), {modes.count, x.size()}),
                          to_array(std::move(modes.residue)));
  });

  // `edges_s` holds each window's start and end in turn.
  module.def("lomb_scargle",
             [](const Array<double>& time_s, const Array<double>& values, const Array<double>& frequency_hz,
                const std::optional<Array<double>>& edges_s, int threads) {
               return to_array(without_gil([&] {
                 if (!edges_s)
                   return lomb_scargle(view(time_s), view(values), view(frequency_hz), interruptible(threads));
                 const Span<double> edges = view(*edges_s);
                 std::vector<Range> windows_s;
                 for (Index i = 0; i + 1 < edges.size(); i += 2) windows_s.push_back({edges[i], edges[i + 1]});
                 return lomb_scargle(view(time_s), view(values), view(frequency_hz), windows_s, interruptible(threads));
               }));
             });
}

}  // namespace eupnea::python
