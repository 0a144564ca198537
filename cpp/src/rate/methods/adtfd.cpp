#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_adtfd(const MethodCall& /*call*/) { throw InputError("adtfd is not built yet; use spwvd"); }

}  // namespace eupnea
