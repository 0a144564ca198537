#include "eupnea/types.hpp"

namespace eupnea {

std::string version() { return EUPNEA_VERSION; }

}  // namespace eupnea
