#include "eupnea/error.hpp"
#include "rate/method.hpp"

namespace eupnea {

Track estimate_lomb_scargle(const MethodCall& /*call*/) {
  throw InputError("lomb_scargle is not built yet; use spwvd");
}

}  // namespace eupnea
