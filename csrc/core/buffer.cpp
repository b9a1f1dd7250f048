#include "core/buffer.h"

#include <sys/mman.h>

#include <memory>
#include <new>

namespace pafnuty {

constexpr std::size_t kHugePage = 2 << 20;

void PreferHugePages(void* memory, std::size_t bytes) {
  if (std::align(kHugePage, kHugePage, memory, bytes)) madvise(memory, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);
}

void* Allocate(std::size_t bytes) {
  const bool huge = bytes >= kHugePage;
  void* memory = nullptr;
  if (posix_memalign(&memory, huge ? kHugePage : kAlignment, bytes) != 0) throw std::bad_alloc();
  PreferHugePages(memory, bytes);
  return memory;
}

}  // namespace pafnuty
