// For bench/fit_model.py alone.

#include "convert.hpp"
#include "rate/auto/fitting.hpp"
#include "rate/auto/grid.hpp"
#include "rate/method.hpp"

namespace eupnea::python {
namespace {

py::array_t<float> from_tensor(automatic::Tensor tensor) {
  return to_array(std::move(tensor.values), {tensor.shape.begin(), tensor.shape.end()});
}

}  // namespace

void bind_fitting(py::module_& module) {
  module.attr("FRAME_S") = automatic::kFrameS;
  module.attr("BINS_PER_OCTAVE") = automatic::kBinsPerOctave;
  module.attr("LOWEST_HZ") = automatic::kLowestHz;
  module.attr("RELIABLE_CONFIDENCE") = kReliableConfidence;

  module.def("features", [](const py::dict& fields, const std::vector<Index>& frames) {
    automatic::TrainingFrames found = automatic::training_frames(to_recording(fields), frames);
    return py::make_tuple(from_tensor(std::move(found.cells)), from_tensor(std::move(found.shared)),
                          to_array(std::move(found.open_bins)));
  });

  module.def("track", [](const py::dict& fields, const Array<float>& intervals, const Array<float>& shapes) {
    automatic::TrialTrack found = automatic::trial_track(to_recording(fields), {view(intervals), view(shapes), {}});
    return py::make_tuple(to_array(std::move(found.rate_hz)), from_tensor(std::move(found.confidence_features)));
  });
}

}  // namespace eupnea::python
