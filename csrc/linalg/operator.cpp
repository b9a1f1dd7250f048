#include "linalg/operator.h"

#include <cmath>

#include "linalg/twins.h"

namespace pafnuty {

double UnitOf(const double* values, std::size_t count) {
  double largest = 0;
  for (std::size_t k = 0; k < count; ++k) largest = std::max(largest, std::abs(values[k]));
  Require(std::isfinite(largest), "an entry is not finite");
  return largest > 0 ? std::ldexp(1.0, std::ilogb(largest)) : 1;
}

template <class Real>
void FinishRows(const Step<Real>& step, std::size_t first, std::size_t count, const Real* products) {
  for (std::size_t at = first * step.width; at < (first + count) * step.width;) {
    for (std::size_t c = 0; c < step.width; ++c, ++at) {
      step.y[at] = step.alpha * *products++ + (step.beta != 0 ? step.beta * step.x[at] : 0) +
                   (step.gamma != 0 ? step.gamma * step.y[at] : 0) +
                   (step.source ? step.factors[c] * step.source[at] : 0);
    }
  }
}

template void FinishRows(const Step<float>&, std::size_t, std::size_t, const float*);
template void FinishRows(const Step<double>&, std::size_t, std::size_t, const double*);

}  // namespace pafnuty

using namespace pafnuty;

pf_status pf_operator_apply(pf_handle handle, pf_handle x_handle, pf_handle y_handle, double alpha, double beta,
                            double gamma, pf_handle source_handle, const double* factors, int32_t length) {
  return Guarded([&] {
    LinearOperator& matrix = *From<LinearOperator>(handle);
    Block &x = BlockOn(*matrix.device, x_handle), &y = BlockOn(*matrix.device, y_handle);
    Block* source = source_handle ? &BlockOn(*matrix.device, source_handle) : nullptr;
    Require(&x != &y && source != &y, "the result cannot replace an operand");
    Require(x.scalar == y.scalar && x.width == y.width && y.rows == matrix.rows &&
                (x.rows == matrix.columns || x.rows == std::max(matrix.columns, matrix.more_columns)),
            "the blocks do not fit the operator");
    Require(x.IsComplex() || !matrix.is_complex, "a complex operator needs complex blocks");
    Require(!matrix.couples_spins || (x.IsComplex() && x.width % 2 == 0), "the blocks are not views of spinors");
    Require(beta == 0 || x.rows >= y.rows, "only a square operator can be shifted");
    Require(!source || (source->IsLike(y) && factors && std::size_t(length) == y.width), "the source does not fit");
    WithReal(x, [&]<class Real>(Real) {
      Buffer<Real> repeated(source ? y.Numbers() : 0);
      for (std::size_t c = 0; c < repeated.size(); ++c) repeated[c] = factors[y.IsComplex() ? c / 2 : c];
      const Step<Real> step{x.Data<Real>(),
                            y.Data<Real>(),
                            source ? source->Data<Real>() : nullptr,
                            repeated.data(),
                            Real(alpha * matrix.unit),
                            Real(beta),
                            Real(gamma),
                            y.Numbers(),
                            x.rows};
      matrix.device->on_gpu ? cuda::ApplyStep(matrix, step) : matrix.Apply(step);
    });
  });
}
