// The transfers between a cluster's proxies and the points below it. Both are exact for polynomials of the basis.
#pragma once

#include "core/device.h"
#include "summation/groups.h"

namespace pafnuty {

enum class Pass {
  // Sets the strengths of all proxies from those of the particles: Q_k = sum_j L_k(y_j) q_j.
  kUpward,
  // Its transpose: adds the fields at all proxies to those at the particles.
  kDownward,
};

// `values` has a row of `channels` numbers for each slot.
template <class Real>
void RunPass(const Device& device, Pass pass, const Groups<Real>& groups, const LagrangeBasis& basis, int channels,
             Real* values);

}  // namespace pafnuty
