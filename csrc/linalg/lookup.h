// An even function in cubic pieces, applied to each entry of a vector. See pf_block_lookup.
#pragma once

#include <bit>
#include <cstdint>
#include <limits>

#include "core/gpu.h"

namespace pafnuty {

// Its pointers are to the device's memory.
struct Lookup {
  const double *cubics, *x, *factors;
  double* y;
  // A number's piece is its bits without the lowest `shift`, less `first`.
  int64_t first, pieces;
  int shift;
  bool slope, add;

  constexpr void operator()(std::size_t at) const {
    const int64_t bits = std::bit_cast<int64_t>(x[at]), size = bits & std::numeric_limits<int64_t>::max();
    const int64_t piece = (size >> shift) - first;
    double value = piece < 0 ? 0 : std::numeric_limits<double>::quiet_NaN();
    if (piece >= 0 && piece < pieces) {
      const double *c = cubics + 4 * piece,
                   d = std::bit_cast<double>(size) - std::bit_cast<double>(size >> shift << shift);
      value = slope ? (bits < 0 ? -1 : 1) * (c[1] + d * (2 * c[2] + 3 * d * c[3]))
                    : c[0] + d * (c[1] + d * (c[2] + d * c[3]));
    }
    if (factors) value *= factors[at];
    y[at] = add ? y[at] + value : value;
  }
};

namespace cuda {
PF_TWIN void LookUp(const Lookup& lookup, std::size_t count);
}

}  // namespace pafnuty
