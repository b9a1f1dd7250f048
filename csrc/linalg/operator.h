#pragma once

#include "linalg/block.h"

namespace pafnuty {

// y = alpha A x + beta x + gamma y + source diag(factors): a step of a three-term recurrence, in one pass over memory.
// Complex blocks are seen as real ones of twice the width. A term whose factor is zero is not read.
template <class Real>
struct Step {
  const Real* x;
  Real* y;
  const Real* source;
  const Real* factors;
  Real alpha, beta, gamma;
  std::size_t width, x_rows;
  bool has_beta = beta != 0, has_gamma = gamma != 0;
};

class LinearOperator : public Object {
 public:
  virtual void Apply(const Step<float>& step) = 0;
  virtual void Apply(const Step<double>& step) = 0;

  std::shared_ptr<const Device> device;
  std::size_t rows = 0;
  // x has `columns` rows, or else `more_columns`.
  std::size_t columns = 0, more_columns = 0;
  bool is_complex = false;
  // What the operator applies is A / unit, which keeps its entries within single precision's range.
  double unit = 1;
};

// Gives the operator `Self` both precisions from its template `Run`.
template <class Self>
class OperatorOf : public LinearOperator {
 public:
  void Apply(const Step<float>& step) final { static_cast<Self*>(this)->Run(step); }
  void Apply(const Step<double>& step) final { static_cast<Self*>(this)->Run(step); }
};

// Numbers in double precision, and in single from their first use in it.
class Coefficients {
 public:
  Coefficients() = default;
  Coefficients(const double* values, std::size_t count, double unit = 1) : wide_(values, values + count) {
    for (double& value : wide_) value /= unit;
  }

  // Null if there are none.
  template <class Real>
  const Real* As() {
    if (wide_.empty()) return nullptr;
    if constexpr (std::is_same_v<Real, double>) {
      return wide_.data();
    } else {
      if (narrow_.empty()) narrow_.assign(wide_.begin(), wide_.end());
      return narrow_.data();
    }
  }

 private:
  Scratch<double> wide_;
  Scratch<float> narrow_;
};

// A power of two near the largest of some finite numbers.
double UnitOf(const double* values, std::size_t count);

// Ends a step for `count` rows from `first`, given their rows of A x.
template <class Real>
void FinishRows(const Step<Real>& step, std::size_t first, std::size_t count, const Real* products);

}  // namespace pafnuty
