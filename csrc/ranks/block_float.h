// Block floating point: four numbers share the exponent of the largest, and each keeps a signed integer of bits - 2.
// The four are neighbours in a vector, since the vectors of a block can differ in size by any factor.
#pragma once

#include <cstddef>

namespace pafnuty {

// A matrix of floats by rows, and `bits` of 8, 10, 12, 14 or 16 for each.
struct BlockFloat {
  std::size_t rows, width;
  int bits;

  std::size_t Bytes() const { return (rows + 3) / 4 * width * (bits / 2); }
  // Four numbers of which one is not finite all come back as NaN.
  void Encode(const float* values, std::byte* code) const;
  void Decode(const std::byte* code, float* values) const;
};

}  // namespace pafnuty
