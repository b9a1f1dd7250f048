// Householder QR with column pivoting that stops at a residual. LAPACK's could stop early only from version 3.12.
#pragma once

#include "core/buffer.h"
#include "core/workers.h"

namespace pafnuty {

// A ~ Q R, without Q.
struct PivotedQr {
  // The chosen columns, in order. Their number is the rank.
  std::vector<int> pivots;
  // A row for each pivot, of Padded<double>(columns), with the columns in their own order.
  Buffer<double> r;
  // Whether the residual was reached.
  bool complete = false;
};

// `matrix` holds its columns one after another, each `stride` long: a whole number of SIMD vectors. It is overwritten.
// `residual` bounds the square of the Frobenius norm of A - Q R.
PivotedQr FactorPivoted(Buffer<double>& matrix, std::size_t stride, double residual, int max_rank,
                        const Workers& workers);

// Turns R into the T with A ~ A[:, pivots] T.
void SolveForInterpolation(PivotedQr& factors, const Workers& workers);

}  // namespace pafnuty
