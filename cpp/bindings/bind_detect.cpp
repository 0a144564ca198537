#include "convert.hpp"

namespace eupnea::python {

void bind_detect(py::module_& /*module*/) {}

}  // namespace eupnea::python
