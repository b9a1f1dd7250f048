#include "summation/cartesian_method.h"

namespace pafnuty {

ExpansionLayout::ExpansionLayout(const Tree& tree, const PlanSettings& settings)
    : leaf_degree(settings.degree + YukawaPair::kLostDegrees), entries(tree.clusters.size()) {
  Require(leaf_degree <= kMaxTaylorDegree, "the degree is out of range");
  for (int c = tree.clusters.size() - 1; c >= 0; --c) {
    const Cluster& cluster = tree.clusters[c];
    int degree = leaf_degree;
    for (int child = cluster.child; settings.method == PF_CARTESIAN && child < cluster.child_end; ++child) {
      degree = std::clamp(entries[child].degree + 1, degree, kMaxTaylorDegree);
    }
    entries[c] = {cluster.Bounds().centre, cluster.Bounds().Radius(), degree, size};
    if (cluster.kept) size += kYukawaParts * CountTerms(degree);
  }
}

InteractionLists CartesianLists(const Tree& targets, const Tree& sources, const PlanSettings& settings,
                                const Workers& workers) {
  const ExpansionLayout locals(targets, settings), moments(sources, settings);
  const double theta = settings.theta;
  InteractionLists lists = Traverse(targets, sources, workers, [&](int t, int s) {
    const double reach = locals.entries[t].radius + moments.entries[s].radius;
    const double squared = SquaredDistance(locals.entries[t].centre, moments.entries[s].centre);
    if (reach * reach < theta * theta * squared) return kClusterCluster;
    if (targets.clusters[t].IsLeaf()) return sources.clusters[s].IsLeaf() ? kParticleParticle : kOpenSource;
    return sources.clusters[s].IsLeaf() ? kOpenTarget : kOpenBoth;
  });
  for (auto& of_target : lists) {
    std::ranges::stable_sort(of_target[kClusterCluster], {}, [&](int s) { return moments.entries[s].degree; });
  }
  return lists;
}

const YukawaParts& PartsOf(const Kernel& kernel) {
  const auto* pair = dynamic_cast<const YukawaPair*>(&kernel);
  Require(pair != nullptr, "this method needs the interface kernel");
  return pair->parts;
}

}  // namespace pafnuty
