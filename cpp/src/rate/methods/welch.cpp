#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_welch(const MethodCall& /*call*/) { throw InputError("welch is not built yet; use spwvd"); }

}  // namespace eupnea
