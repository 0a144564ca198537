#include "convert.hpp"

namespace eupnea::python {

void bind_hrv(py::module_& /*module*/) {}

}  // namespace eupnea::python
