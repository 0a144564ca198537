#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_spectrogram(const MethodCall& /*call*/) { throw InputError("spectrogram is not built yet; use spwvd"); }

}  // namespace eupnea
