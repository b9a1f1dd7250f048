// Taylor coefficients a_k = D_y^k G(x - y)/k! of exp(-kappa r)/r, up to a total degree. With d = x - y, m = |k| and
// b_k those of exp(-kappa r), where S1(a) = sum_i d_i a_(k - e_i) and S2(a) = sum_i a_(k - 2 e_i):
//
//   b_k = (kappa/m) (S1(a) - S2(a)),    r^2 a_k = (2 - 1/m) S1(a) - (1 - 1/m) S2(a) + (kappa/m) (S1(b) - S2(b)).
#pragma once

#include "core/device.h"
#include "summation/tile.h"

namespace pafnuty {

struct TaylorTerm {
  std::array<int, 3> powers;
  // The terms k - e_i and k - 2 e_i, or the number of terms where there is none.
  std::array<int, 3> one_less, two_less;
  double inverse_order;
};

// A series about `centre`, in offsets divided by `scale`.
struct TaylorSeries {
  std::span<const TaylorTerm> terms;
  double kappa;
  Point centre;
  double scale;
  double* coefficients;
};

struct TaylorKernels {
  // Adds to the batch's first channel the potential of a cluster with these moments.
  void (*evaluate)(const TaylorSeries& moments, Batch& targets);
  // Adds to the series the potential of some charges.
  void (*accumulate)(std::span<const SourceGroup<double>* const> sources, const TaylorSeries& local);
};

TaylorKernels TaylorKernelsFor(const Device& device);

}  // namespace pafnuty
