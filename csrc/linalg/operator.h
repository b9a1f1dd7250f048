#pragma once

#include <span>

#include "linalg/block.h"
#include "linalg/step.h"

namespace pafnuty {

class LinearOperator : public Object {
 public:
  virtual void Apply(const Step<float>& step) = 0;
  virtual void Apply(const Step<double>& step) = 0;

  std::shared_ptr<const Device> device;
  std::size_t rows = 0;
  // x has `columns` rows, or else `more_columns`.
  std::size_t columns = 0, more_columns = 0;
  bool is_complex = false;
  // Whether it couples the two halves of a row, which are the components of spinors.
  bool couples_spins = false;
  // What the operator applies is A / unit, which keeps its entries within single precision's range.
  double unit = 1;

  // For an operator that only adds its product to y: clears y unless gamma is 1.
  template <class Real>
  void StartSum(const Step<Real>& step) const {
    Require(step.beta == 0 && !step.source && (step.gamma == 0 || step.gamma == 1),
            "this operator only sets or adds its product");
    if (step.gamma == 0) Clear(*device, step.y, rows * step.width * sizeof(Real));
  }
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

  std::span<const double> Values() const { return wide_; }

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
