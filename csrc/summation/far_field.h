#pragma once

#include "summation/plan.h"
#include "summation/traversal.h"

namespace pafnuty {

// The sources of one pass.
template <class Real>
struct Particles {
  // By cluster; empty except in leaves.
  std::vector<SourceGroup<Real>> groups;
  // In the tree's order.
  Scratch<SourcePoint<Real>> points;
  Scratch<Real> strengths;
};

// What tells one tree method from another: its interaction lists, and all of them but the particle-particle ones.
template <class Real>
class FarField {
 public:
  FarField(const Plan& plan) : device(*plan.device), targets(*plan.targets), sources(*plan.sources) {}
  virtual ~FarField() = default;

  virtual bool Serves(const Kernel&) const { return true; }
  // Does all that comes before the targets' leaves.
  virtual void Begin(const Pass& pass, const Particles<Real>& particles) = 0;
  virtual void AddToLeaf(const Pass& pass, int leaf, Tile<Real>& tile) = 0;
  // The number of proxies or coefficients that stand for a cluster at a level.
  virtual int ExpansionSize(int level) const = 0;

  const Device& device;
  const Tree &targets, &sources;
  InteractionLists lists;
  int degree = 0;
};

template <class Real>
std::unique_ptr<FarField<Real>> MakeLagrangeField(const Plan&, const PlanSettings&, const Workers&);
template <class Real>
std::unique_ptr<FarField<Real>> MakeMultipoleField(const Plan&, const PlanSettings&, const Pass&);
std::unique_ptr<FarField<double>> MakeHermiteField(const Plan&, const PlanSettings&, const Workers&);
std::unique_ptr<FarField<double>> MakeTaylorField(const Plan&, const PlanSettings&, const Pass&);
std::unique_ptr<FarField<double>> MakeCartesianField(const Plan&, const PlanSettings&, const Workers&);

inline const RadialKernel& AsRadial(const Kernel& kernel) {
  const auto* radial = dynamic_cast<const RadialKernel*>(&kernel);
  Require(radial != nullptr, "this method needs a radial kernel");
  return *radial;
}

}  // namespace pafnuty
