#include "beats/validate.hpp"
#include "convert.hpp"

namespace eupnea::python {

void bind_recording(py::module_& module) {
  module.def("check", [](const py::dict& recording) { require_consistent(to_recording(recording)); });

  module.def(
      "beats_from_waveform", [](const std::string& kind, const Array<double>& samples, double fs_hz, int threads) {
        const auto detect = kind == "ecg" ? Recording::from_ecg : Recording::from_ppg;
        Recording recording = without_gil([&] { return detect(view(samples), fs_hz, interruptible(threads)); });
        return py::make_tuple(to_array(std::move(recording.beat_times_s)), to_dict(std::move(recording.beat_shapes)));
      });

  module.def("clean_beats", [](const py::dict& fields) {
    const Recording recording = to_recording(fields);
    CleanBeats beats = without_gil([&] { return clean_beats(recording); });
    py::list runs;
    for (BeatRun& run : beats.runs) {
      runs.append(
          py::make_tuple(to_array(std::move(run.time_s)), to_array(std::move(run.interval_s)), to_array(run.measured)));
    }
    return py::make_tuple(runs, to_list(beats.corrections), to_list(beats.gaps_s));
  });
}

}  // namespace eupnea::python
