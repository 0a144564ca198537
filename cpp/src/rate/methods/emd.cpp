#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_emd(const MethodCall& /*call*/) { throw InputError("emd is not built yet; use spwvd"); }

}  // namespace eupnea
