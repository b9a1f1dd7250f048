#pragma once

#include "summation/far_field.h"
#include "summation/pairs_cuda.h"

namespace pafnuty::cuda {

// Both sides of a plan.
template <class Real>
struct Sides {
  const Plan& plan;
  const PointSet<Real>&targets, &sources;
};

// The twin of FarField. Strengths and sums are in the trees' order, channel by channel.
template <class Real>
class DeviceFarField : public FarLists {
 public:
  explicit DeviceFarField(const Sides<Real>& sides) : FarLists(sides.plan), to(sides.targets), from(sides.sources) {}

  // Does all that comes before the targets' leaves. The near field runs beside it.
  virtual void Begin(const Pass& pass, const Real* strengths) = 0;
  virtual void AddToLeaves(const Pass& pass, double* sums) = 0;

  const PointSet<Real>&to, &from;
};

inline PairKernel KernelOf(const Pass& pass) {
  static_assert(kWideVectors == kWide);
  PairKernel kernel = pass.kernel->twin;
  kernel.wide = pass.width == kWide;
  return kernel;
}

template <class Real>
std::unique_ptr<DeviceFarField<Real>> MakeLagrangeField(const Sides<Real>&);
template <class Real>
std::unique_ptr<DeviceFarField<Real>> MakeMultipoleField(const Sides<Real>&, const Workers&);
std::unique_ptr<DeviceFarField<double>> MakeHermiteField(const Sides<double>&);
std::unique_ptr<DeviceFarField<double>> MakeTaylorField(const Sides<double>&, const Kernel&);
std::unique_ptr<DeviceFarField<double>> MakeCartesianField(const Sides<double>&);

}  // namespace pafnuty::cuda
