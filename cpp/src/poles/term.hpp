#pragma once

#include "eupnea/types.hpp"

namespace eupnea {

/// amplitude * pole^k
struct Term {
  Complex pole;
  Complex amplitude;
};

}  // namespace eupnea
