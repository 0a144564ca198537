#include "convert.hpp"

namespace eupnea::python {

void bind_emd(py::module_& /*module*/) {}

}  // namespace eupnea::python
