// The kernels of a matrix-free operator, on the GPU's memory. See CellForm.
#pragma once

#include <cstdint>

#include "fem/reference.h"
#include "linalg/step.h"

namespace pafnuty::cuda {

template <class Real>
struct CellTask {
  ReferenceAxis<Real> axis;
  Step<Real> step;
  // Twice the node at each place of each cell, plus one for an unknown that no other place has.
  const uint32_t* cell_nodes;
  const Real *cell_weights, *metrics, *at_points, *at_nodes, *scales, *field, *ghost_x;
  Real* ghost_y;
  std::size_t cells, unknowns;
  bool gauss, skewed;
};

// Does all of a step but the stiffness, for the unknowns that several cells will add to, or none.
template <class Real>
void StartSharedRows(const CellTask<Real>& task, const int32_t* rows, std::size_t count);

// Adds the cells' terms to the shared rows and the ghosts, and does the whole step for the other rows. A field
// takes a second launch.
template <class Real>
void ApplyCells(const CellTask<Real>& task, int points);

}  // namespace pafnuty::cuda
