// Taylor coefficients a_k = D_y^k G(x - y)/k! of exp(-kappa r)/r, up to a total degree. With d = x - y, m = |k| and
// b_k those of exp(-kappa r), where S1(a) = sum_i d_i a_(k - e_i) and S2(a) = sum_i a_(k - 2 e_i):
//
//   b_k = (kappa/m) (S1(a) - S2(a)),    r^2 a_k = (2 - 1/m) S1(a) - (1 - 1/m) S2(a) + (kappa/m) (S1(b) - S2(b)).
#pragma once

#include "summation/kernel.h"

namespace pafnuty {

inline constexpr int kMaxTaylorDegree = 19;

// A kernel from a charge and a dipole to a scalar and a vector, as a sum of two potentials exp(-kappa r)/r.
struct YukawaPair : Kernel {
  // The potential of `charge` times the charges and `dipole` times the dipoles. It adds to the scalar, and `gradient`
  // times its gradient adds to the vector.
  struct Part {
    double kappa, charge, dipole, gradient;
  };
  static constexpr int kParts = 2;
  // The two derivatives of the kernel each cost its series a degree.
  static constexpr int kLostDegrees = 2;

  std::array<Part, kParts> parts;
};

struct TaylorTerm {
  std::array<int, 3> powers;
  // The terms k - e_i and k - 2 e_i, or the number of terms where there is none.
  std::array<int, 3> one_less, two_less;
  double inverse_order;
};

constexpr int CountTerms(int degree) { return (degree + 1) * (degree + 2) * (degree + 3) / 6; }
// By rising total degree, so a term has the same number in every list.
std::vector<TaylorTerm> TermsUpTo(int degree);

// A series about `centre`, in offsets divided by `scale`.
struct TaylorSeries {
  std::span<const TaylorTerm> terms;
  double kappa;
  Point centre;
  double scale;
  double* coefficients;
};

// What the translations of the Cartesian multipole method share.
struct TermTables {
  explicit TermTables(int degree);

  // By degree.
  std::vector<std::vector<TaylorTerm>> terms;
  // k! and |k| of each term.
  std::vector<double> factorials;
  std::vector<int> orders;
  // sums[j][k] is the term j + k.
  std::vector<std::vector<int>> sums;
};

// Moments M_k = sum of q (centre - y)^k/k!, or the derivatives L_k of a potential at the centre.
struct Expansion {
  Point centre;
  int degree;
  double* values;
};

struct TaylorKernels {
  // Adds to the batch's first channels the potentials of a cluster with a row of moments for each.
  void (*evaluate)(const TaylorSeries& moments, int channels, Batch& targets);
  // Adds to the series the potential of some charges.
  void (*accumulate)(std::span<const SourceGroup<double>* const> sources, const TaylorSeries& local);
  // L_j += sum over k of D^(j + k) G M_k, where |j + k| is at most the degree of the target or of the sources, if
  // that is higher. The sources all have one degree.
  void (*translate)(const TermTables&, double kappa, std::span<const Expansion> moments, const Expansion& local);
};

TaylorKernels TaylorKernelsFor(const Device& device);

}  // namespace pafnuty
