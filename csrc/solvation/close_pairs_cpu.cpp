// The Galerkin entries of triangles that touch or are close: the kernels' means over both, with a rule's points in the
// lanes.

#include "core/dispatch.h"
#include "solvation/close_pairs.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "solvation/close_pairs_cpu.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pafnuty::HWY_NAMESPACE {
namespace {

#include "core/lanes-inl.h"
#include "solvation/interface_math-inl.h"

using L = Lanes<double>;
using V = L::V;

KernelMeans Average(const KernelParameters& parameters, const PairRule& rule, const PairFrame& frame) {
  const InterfaceMath<L, true> math(parameters);
  const V zero = L::Splat(0);
  V of_dipole[4] = {zero, zero, zero, zero}, of_charge[4] = {zero, zero, zero, zero};
  for (std::size_t first = 0; first < rule.weights.size(); first += L::kCount) {
    V d[3];
    for (int axis = 0; axis < 3; ++axis) {
      d[axis] = L::Splat(frame.offset[axis]);
      for (int k = 0; k < 4; ++k) {
        d[axis] = L::Fma(L::Load(&rule.coordinates[k][first]), L::Splat(frame.directions[k][axis]), d[axis]);
      }
    }
    const V squared = L::Fma(d[0], d[0], L::Fma(d[1], d[1], d[2] * d[2])), weight = L::Load(&rule.weights[first]);
    V dipole[4] = {zero}, charge[4] = {weight, zero, zero, zero};
    for (int axis = 0; axis < 3; ++axis) dipole[1 + axis] = weight * L::Splat(frame.source_normal[axis]);
    math.Add(d, squared, dipole, of_dipole);
    math.Add(d, squared, charge, of_charge);
  }
  KernelMeans means{{{L::Sum(of_dipole[0]), L::Sum(of_charge[0])}, {0, 0}}};
  for (int axis = 0; axis < 3; ++axis) {
    means[1][0] += frame.target_normal[axis] * L::Sum(of_dipole[1 + axis]);
    means[1][1] += frame.target_normal[axis] * L::Sum(of_charge[1 + axis]);
  }
  return means;
}

}  // namespace
}  // namespace pafnuty::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pafnuty {

PairAverage PairAverageFor(const Device& device) { return PF_DISPATCH(device, Average); }

}  // namespace pafnuty
#endif
