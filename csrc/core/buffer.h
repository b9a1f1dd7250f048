#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace pafnuty {

// Bytes in the widest SIMD vector, and in a cache line.
inline constexpr std::size_t kAlignment = 64;

template <class T>
struct AlignedAllocator {
  using value_type = T;
  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) {}
  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new (count * sizeof(T), std::align_val_t{kAlignment}));
  }
  void deallocate(T* memory, std::size_t) { ::operator delete (memory, std::align_val_t{kAlignment}); }
  bool operator==(const AlignedAllocator&) const = default;
};

// Memory that kernels read and write.
template <class T>
using Buffer = std::vector<T, AlignedAllocator<T>>;

// The smallest length from `count` up that is a whole number of SIMD vectors on every instruction set.
template <class T>
constexpr std::size_t Padded(std::size_t count) {
  constexpr std::size_t lanes = kAlignment / sizeof(T);
  return (count + lanes - 1) / lanes * lanes;
}

}  // namespace pafnuty
