#pragma once

#include <complex>

#include "core/buffer.h"
#include "core/device.h"

namespace pafnuty {

// `width` vectors of `rows` entries, with the vector index fastest.
struct Block : Object {
  std::shared_ptr<const Device> device;
  pf_scalar scalar = PF_REAL64;
  std::size_t rows = 0;
  std::size_t width = 0;
  std::size_t bytes = 0;
  std::unique_ptr<void, void (*)(void*)> memory{nullptr, std::free};
  // Of a view: the block whose memory it is.
  std::shared_ptr<Block> owner;

  template <class T>
  T* Data() {
    return static_cast<T*>(memory.get());
  }

  bool IsComplex() const { return scalar >= PF_COMPLEX64; }
  bool IsSingle() const { return scalar == PF_REAL32 || scalar == PF_COMPLEX64; }
  // Real numbers in a row.
  std::size_t Numbers() const { return IsComplex() ? 2 * width : width; }
  bool IsLike(const Block& other) const { return scalar == other.scalar && rows == other.rows && width == other.width; }

  // The entries of a PF_REAL64 block that must have the given shape.
  double* Doubles(std::size_t wanted_rows, std::size_t wanted_width) {
    Require(scalar == PF_REAL64 && rows == wanted_rows && width == wanted_width,
            "a block has the wrong shape or scalar type");
    return Data<double>();
  }
};

// The block of a handle, which must be where `device` computes.
inline Block& BlockOn(const Device& device, pf_handle handle) {
  Block& block = *From<Block>(handle);
  RequireSameMemory(device, *block.device);
  return block;
}

void Clear(const Device& device, void* memory, std::size_t bytes);

// The numbers of a PF_REAL64 block on the host: its own, or a copy in `room` if it is on the GPU.
const double* HostDoubles(Block& block, Scratch<double>& room);

// Calls body(Real()) with the type of a block's real numbers.
template <class Body>
void WithReal(const Block& block, Body&& body) {
  block.IsSingle() ? body(float()) : body(double());
}

inline double Conjugate(double value) { return value; }
inline std::complex<double> Conjugate(std::complex<double> value) { return std::conj(value); }

}  // namespace pafnuty
