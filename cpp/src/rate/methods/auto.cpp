#include "rate/method.hpp"

namespace eupnea {

Track estimate_spwvd(const MethodCall& call);

Track estimate_auto(const MethodCall& call) { return estimate_spwvd(call); }

}  // namespace eupnea
