#include <new>

#include "eupnea/map.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace eupnea::detail {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20;

std::size_t alignment_for(std::size_t bytes) { return bytes >= 2 * kHugePageBytes ? kHugePageBytes : 64; }

}  // namespace

void* allocate_large(std::size_t bytes) {
  void* memory = ::operator new(bytes, std::align_val_t{alignment_for(bytes)});
#ifdef MADV_HUGEPAGE
  if (alignment_for(bytes) == kHugePageBytes) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void free_large(void* memory, std::size_t bytes) noexcept {
  ::operator delete(memory, std::align_val_t{alignment_for(bytes)});
}

}  // namespace eupnea::detail
