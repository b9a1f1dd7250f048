#pragma once

#include <tuple>

#include "fem/reference.h"
#include "fem/space.h"
#include "linalg/operator.h"

namespace pafnuty {

// What makes an operator, on either device. See pf_cell_operator_create.
struct CellForm {
  std::shared_ptr<const Space> space;
  std::tuple<Reference<float>, Reference<double>> references;
  Coefficients metrics, at_points, at_nodes, scales, field;
  // Of the space's constraints, with the scales and the Bloch factors.
  Coefficients expansion, condensation;
  bool gauss = false, skewed = false;
};

namespace cuda {
PF_TWIN std::shared_ptr<LinearOperator> MakeCellOperator(const CellForm& form);
}

// All that a CPU kernel reads.
template <class Real>
struct CellTerms {
  const Space* space;
  const Reference<Real>* reference;
  const Real *metrics, *at_points, *at_nodes, *scales, *field;
  // A row for each ghost.
  Real *ghost_x, *ghost_y;
  const Real *expansion, *condensation;
  bool gauss, skewed, complex;
};

enum class Stage { kExpand, kCells, kCondense };

// Does part of a stage: the ghosts, cells or receivers from `begin` up to `end`.
template <class Real>
using StageKernel = void (*)(Stage stage, const CellTerms<Real>& terms, const Step<Real>& step, int begin, int end);

StageKernel<float> CellKernel(const Device& device, float);
StageKernel<double> CellKernel(const Device& device, double);

}  // namespace pafnuty
