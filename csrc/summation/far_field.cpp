#include "summation/far_field.h"

namespace pafnuty {

void FarLists::Report(Plan& plan) const {
  plan.degree = degree;
  auto& pairs = plan.pairs = {};
  for (std::size_t t = 0; t < lists.size(); ++t) {
    const Cluster& target = targets.clusters[t];
    const double size = ExpansionSize(target.level);
    for (int s : lists[t][kParticleParticle])
      pairs[kParticleParticle] += 1.0 * target.count * sources.clusters[s].count;
    for (int s : lists[t][kParticleCluster]) {
      pairs[kParticleCluster] += 1.0 * target.count * ExpansionSize(sources.clusters[s].level);
    }
    for (int s : lists[t][kClusterParticle]) pairs[kClusterParticle] += size * sources.clusters[s].count;
    pairs[kClusterCluster] += size * size * lists[t][kClusterCluster].size();
  }
  targets.ranks->Reduce(pairs);
}

OpeningAngleRule LagrangeRule(const Plan& plan) {
  const PlanSettings& settings = plan.settings;
  const int nodes = settings.degree + 1, size = nodes * nodes * nodes, never = OpeningAngleRule::kNever;
  return {*plan.targets, *plan.sources, settings.theta, settings.method == PF_PARTICLE_CLUSTER ? never : size,
          settings.method == PF_CLUSTER_PARTICLE ? never : size};
}

const RadialKernel& AsRadial(const Kernel& kernel) {
  const auto* radial = dynamic_cast<const RadialKernel*>(&kernel);
  Require(radial != nullptr, "this method needs a radial kernel");
  return *radial;
}

const RadialKernel& AsPotentialOfCharges(const Kernel& kernel) {
  const RadialKernel& radial = AsRadial(kernel);
  Require(!radial.dipoles && !radial.gradient, "this method gives only the potential of charges");
  return radial;
}

}  // namespace pafnuty
