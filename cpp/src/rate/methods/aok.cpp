#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_aok(const MethodCall& /*call*/) { throw InputError("aok is not built yet; use spwvd"); }

}  // namespace eupnea
