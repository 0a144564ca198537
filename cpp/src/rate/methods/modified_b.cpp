#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_modified_b(const MethodCall& /*call*/) { throw InputError("modified_b is not built yet; use spwvd"); }

}  // namespace eupnea
