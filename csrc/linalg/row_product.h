#pragma once

#include <span>

#include "core/device.h"

namespace pafnuty {

// out += in M, for one row vector.
template <class Real>
struct RowPair {
  const Real* in;
  Real* out;
};

// Multiplies rows that lie anywhere in memory by one matrix of `depth` rows, with no copy as a GEMM would need. Entries
// of an input are `step` apart. Outputs are distinct, aligned and `width` long, a whole number of SIMD vectors.
template <class Real>
void MultiplyRows(const Device& device, std::span<const RowPair<Real>> rows, int step, const Real* matrix, int depth,
                  int width);

}  // namespace pafnuty
