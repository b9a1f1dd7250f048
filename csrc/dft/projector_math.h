// The separable part of the pseudopotentials, for either device. See pf_projectors_create.
#pragma once

#include <cstddef>
#include <cstdint>

namespace pafnuty {

// The rows that one periodic image of an atom covers.
struct Patch {
  // Its rows from `begin` on, and their values from `offset` on, `projectors` to a row.
  std::size_t begin, offset;
  int32_t count, projectors;
  // Its atom's first strength, and its own first row of products.
  int32_t strength, product;
  // The patches of its atom.
  int32_t first, end;
};

// See pf_projectors_couple_spins.
struct SpinCoupling {
  const int32_t *starts, *columns;
  const double* values;
};

// Row j of the coupling times a patch's products, whose down components start at the column `half`.
template <class Real>
constexpr Real SpinMixed(const SpinCoupling& coupling, const Patch& patch, const Real* products, std::size_t stride,
                         std::size_t half, int j, std::size_t column) {
  const int row = 2 * (patch.strength + j) + (column >= half);
  const std::size_t c = column >= half ? column - half : column;
  double sum = 0;
  for (int at = coupling.starts[row]; at < coupling.starts[row + 1]; ++at) {
    const Real* from = products + (patch.product + coupling.columns[at] / 2) * stride + coupling.columns[at] % 2 * half;
    sum += coupling.values[2 * at] * from[c] + (c % 2 ? 1 : -1) * coupling.values[2 * at + 1] * from[c ^ 1];
  }
  return sum;
}

// Row j of what a patch expands: its conjugate phase, times the strength, times the sum over its atom's patches of
// their phases times their products. `phases` holds a cosine and a sine for each patch.
template <class Real>
constexpr Real Coupled(const Patch* patches, int own, const double* phases, bool complex, const double* strengths,
                       const Real* products, std::size_t stride, int j, std::size_t column) {
  double sum = 0;
  for (int other = patches[own].first; other < patches[own].end; ++other) {
    const double *a = phases + 2 * other, *b = phases + 2 * own;
    const Real* row = products + (patches[other].product + j) * stride;
    sum += (a[0] * b[0] + a[1] * b[1]) * row[column];
    if (complex) sum += (column % 2 ? 1 : -1) * (a[1] * b[0] - a[0] * b[1]) * row[column ^ 1];
  }
  return strengths[patches[own].strength + j] * sum;
}

}  // namespace pafnuty
