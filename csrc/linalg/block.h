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
  Scratch<std::byte> bytes;

  template <class T>
  T* Data() {
    return reinterpret_cast<T*>(bytes.data());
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

// Calls body(Real()) with the type of a block's real numbers.
template <class Body>
void WithReal(const Block& block, Body&& body) {
  block.IsSingle() ? body(float()) : body(double());
}

inline double Conjugate(double value) { return value; }
inline std::complex<double> Conjugate(std::complex<double> value) { return std::conj(value); }

}  // namespace pafnuty
