#include "rate/auto/estimator.hpp"

namespace eupnea {

Track estimate_auto(const MethodCall& call) {
  call.settings.finish();
  return automatic::estimate(call.recording, call.beats, call.band_hz, call.execution);
}

}  // namespace eupnea
