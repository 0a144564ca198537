#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_s_method(const MethodCall& /*call*/) { throw InputError("s_method is not built yet; use spwvd"); }

}  // namespace eupnea
