#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_parametric(const MethodCall& /*call*/) { throw InputError("parametric is not built yet; use spwvd"); }

}  // namespace eupnea
