#pragma once

#include <cstddef>
#include <cstdlib>
#include <vector>

namespace pafnuty {

// Bytes in the widest SIMD vector, and in a cache line.
inline constexpr std::size_t kAlignment = 64;

// Large arrays get huge pages, which spares most of the time that first touching them takes.
void* Allocate(std::size_t bytes);
// The same for the whole huge pages within memory from elsewhere.
void PreferHugePages(void* memory, std::size_t bytes);

template <class T>
struct AlignedAllocator {
  using value_type = T;
  AlignedAllocator() = default;
  template <class U>
  AlignedAllocator(const AlignedAllocator<U>&) {}
  T* allocate(std::size_t count) { return static_cast<T*>(Allocate(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t) { std::free(memory); }
  bool operator==(const AlignedAllocator&) const = default;
};

template <class T>
struct UninitialisedAllocator : AlignedAllocator<T> {
  template <class U>
  void construct(U*) {}
};

// Memory that kernels read and write. New entries of a Buffer are zero, and those of a Scratch are not set.
template <class T>
using Buffer = std::vector<T, AlignedAllocator<T>>;
template <class T>
using Scratch = std::vector<T, UninitialisedAllocator<T>>;

// The smallest length from `count` up that is a whole number of SIMD vectors on every instruction set.
template <class T>
constexpr std::size_t Padded(std::size_t count) {
  constexpr std::size_t lanes = kAlignment / sizeof(T);
  return (count + lanes - 1) / lanes * lanes;
}

}  // namespace pafnuty
