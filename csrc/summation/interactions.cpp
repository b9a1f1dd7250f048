#include "summation/interactions.h"

#include "summation/cartesian_method.h"
#include "summation/hermite.h"
#include "summation/taylor_method.h"

namespace pafnuty {

Interactions::Interactions(const Plan& plan, std::shared_ptr<const Kernel> kernel, const Workers& workers)
    : kernel_(kernel), method_(plan.settings.method), lists(ListsOf(plan, workers)), essential(plan.sources, lists) {}

bool Interactions::Serves(const Kernel& kernel) const {
  if (method_ == PF_TAYLOR_PARTICLE_CLUSTER || method_ == PF_TAYLOR_CLUSTER_PARTICLE) {
    return TaylorMethod::IsPair(kernel) == TaylorMethod::IsPair(*kernel_);
  }
  const KernelParameters &ours = kernel_->parameters, &theirs = kernel.parameters;
  return !multipole || (AsRadial(kernel).radial == AsRadial(*kernel_).radial && theirs.first == ours.first &&
                        theirs.table == ours.table);
}

InteractionLists Interactions::ListsOf(const Plan& plan, const Workers& workers) {
  const Tree &targets = *plan.targets, &sources = *plan.sources;
  const PlanSettings& settings = plan.settings;
  InteractionLists found;
  switch (method_) {
    case PF_DIRECT:
      // Targets that are whole on every rank get the fields of its own sources.
      if (!targets.IsSplit() || targets.Size() == 0) return found;
      found.resize(1);
      for (int s = 0; s < std::ssize(sources.clusters); ++s) {
        if (sources.clusters[s].IsLeaf()) found[0][kParticleParticle].push_back(s);
      }
      return found;
    case PF_MULTIPOLE:
      multipole.emplace(plan, AsRadial(*kernel_), workers, found);
      return found;
    case PF_HERMITE:
      return Traverse(targets, sources, workers,
                      OpeningAngleRule{targets, sources, settings.theta, OpeningAngleRule::kNever,
                                       HermiteThreshold(LagrangeBasis(settings.degree + 1))});
    case PF_TAYLOR_PARTICLE_CLUSTER:
    case PF_TAYLOR_CLUSTER_PARTICLE:
      return Traverse(targets, sources, workers, TaylorMethod(targets, sources, settings, *kernel_).rule);
    case PF_CARTESIAN:
    case PF_CARTESIAN_FIXED:
      return CartesianLists(targets, sources, settings, workers);
    default:
      return Traverse(targets, sources, workers, LagrangeRule(plan));
  }
}

}  // namespace pafnuty
