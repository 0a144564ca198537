#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_fft(const MethodCall& /*call*/) { throw InputError("fft is not built yet; use spwvd"); }

}  // namespace eupnea
