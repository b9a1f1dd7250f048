#include "core/buffer.h"

#include <sys/mman.h>

#include <new>

namespace pafnuty {

void* Allocate(std::size_t bytes) {
  constexpr std::size_t kHugePage = 2 << 20;
  const bool huge = bytes >= 2 * kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kAlignment, bytes) != 0) throw std::bad_alloc();
  if (huge) madvise(memory, bytes, MADV_HUGEPAGE);
  return memory;
}

}  // namespace pafnuty
