#pragma once

#include "dft/projector_math.h"
#include "linalg/step.h"

namespace pafnuty::cuda {

// All on the GPU's memory. `products`, `coupled` and `mixed` have a row of the block's width for each projector of each
// patch.
template <class Real>
struct ProjectorTask {
  Step<Real> step;
  const Patch* patches;
  std::size_t patch_count;
  int most_rows, most_projectors;
  const int32_t* rows;
  const Real* values;
  const double *strengths, *phases;
  bool complex;
  Real *products, *coupled;
  // Null unless the spins are coupled.
  Real* mixed;
  SpinCoupling spins;
};

// The first sets the products, and the second adds to the result what follows from them.
template <class Real>
void Project(const ProjectorTask<Real>& task);
template <class Real>
void Expand(const ProjectorTask<Real>& task);

}  // namespace pafnuty::cuda
