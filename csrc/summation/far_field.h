#pragma once

#include "summation/interactions.h"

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

// A tree method's lists and their two sides, on either device.
class FarLists {
 public:
  explicit FarLists(const Plan& plan)
      : device(*plan.device),
        essential(plan.interactions->essential),
        targets(*plan.targets),
        sources(*essential.tree),
        lists(plan.interactions->lists),
        degree(plan.settings.degree) {}
  virtual ~FarLists() = default;

  // The number of proxies or coefficients that stand for a cluster at a level.
  virtual int ExpansionSize(int level) const = 0;
  // Sets the plan's pairs, which are those of all ranks, and its degree.
  void Report(Plan& plan) const;

  const Device& device;
  const EssentialTree& essential;
  const Tree &targets, &sources;
  const InteractionLists& lists;
  int degree;
};

// All of a method's interactions but the particle-particle ones, on the CPU.
template <class Real>
class FarField : public FarLists {
 public:
  using FarLists::FarLists;

  // Does all that comes before the targets' leaves.
  virtual void Begin(const Pass& pass, const Particles<Real>& particles) = 0;
  virtual void AddToLeaf(const Pass& pass, int leaf, Tile<Real>& tile) = 0;
  // Frees what the next pass would make anew.
  virtual void End() {}
};

template <class Real>
std::unique_ptr<FarField<Real>> MakeLagrangeField(const Plan&, const Workers&);
template <class Real>
std::unique_ptr<FarField<Real>> MakeMultipoleField(const Plan&);
std::unique_ptr<FarField<double>> MakeHermiteField(const Plan&);
std::unique_ptr<FarField<double>> MakeTaylorField(const Plan&, const Kernel&);
std::unique_ptr<FarField<double>> MakeCartesianField(const Plan&);

// A cluster has the proxies of a Lagrange treecode if it holds more particles than those.
OpeningAngleRule LagrangeRule(const Plan& plan);

// Both throw for another kernel.
const RadialKernel& AsRadial(const Kernel& kernel);
const RadialKernel& AsPotentialOfCharges(const Kernel& kernel);

}  // namespace pafnuty
