#pragma once

#include "fem/space.h"
#include "linalg/operator.h"

namespace pafnuty {

// Quadrature points along an axis: those of degree 8 by Gauss's rule.
inline constexpr int kMaxPoints = 10;

// A matrix that is the same, or its negative, when turned half a turn. It maps the even and the odd part of a line
// separately, in half the operations.
template <class Real>
struct EvenOdd {
  Real even[kMaxPoints / 2][kMaxPoints / 2], odd[kMaxPoints / 2][kMaxPoints / 2];
};

// The reference cell along one axis. With D the derivative at the quadrature points and W their weights,
// `second` is W^-1 D^T W D.
template <class Real>
struct Reference {
  EvenOdd<Real> interpolate, integrate, derivative, derivative_transposed, second;
  Real cell_weights[kMaxPoints * kMaxPoints * kMaxPoints];
};

// All that a kernel reads. See pf_cell_operator_create.
template <class Real>
struct CellTerms {
  const Space* space;
  const Reference<Real>* reference;
  const Real *metrics, *at_points, *at_nodes, *scales;
  // A row for each ghost.
  Real *ghost_x, *ghost_y;
  // Of the space's constraints, with the scales and the Bloch factors.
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
