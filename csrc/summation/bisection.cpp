#include "summation/bisection.h"

#include <tuple>
#include <utility>

#include "summation/multipole_levels.h"

namespace pafnuty {
namespace {

// Gives the leaves to `count` ranks from `first` on, with cuts across the longest side of each part.
void Bisect(Tree& tree, std::span<int> leaves, std::span<const double> work, int first, int count) {
  if (count == 1 || leaves.empty()) {
    for (int leaf : leaves) tree.clusters[leaf].rank = first;
    return;
  }
  Extent extent;
  double total = 0;
  for (int leaf : leaves) extent.Add(tree.clusters[leaf]), total += work[leaf];
  const Point sides = extent.Bounds().half_width;
  const int axis = std::ranges::max_element(sides) - sides.begin(), lower = count / 2;
  // A layer of cubes that the cut divides is taken row by row, which keeps the cut short.
  std::ranges::sort(leaves, {}, [&](int leaf) {
    const Point& centre = tree.clusters[leaf].box.centre;
    return std::tuple(centre[axis], centre[(axis + 1) % 3], centre[(axis + 2) % 3], leaf);
  });
  std::size_t cut = 0;
  for (double left = total * lower / count; cut < leaves.size() && work[leaves[cut]] / 2 < left;) {
    left -= work[leaves[cut++]];
  }
  Bisect(tree, leaves.first(cut), work, first, lower);
  Bisect(tree, leaves.subspan(cut), work, first + lower, count - lower);
}

void Assign(Tree& tree, std::vector<int> leaves, std::span<const double> work) {
  Bisect(tree, leaves, work, 0, tree.ranks->count);
  for (auto cluster = tree.clusters.rbegin(); cluster != tree.clusters.rend(); ++cluster) {
    cluster->own = cluster->IsLeaf() && cluster->rank == tree.ranks->index ? cluster->count : 0;
    if (!cluster->IsLeaf()) cluster->rank = tree.clusters[cluster->child].rank;
    for (int child = cluster->child; child < cluster->child_end; ++child) {
      cluster->own += tree.clusters[child].own;
      if (tree.clusters[child].rank != cluster->rank) cluster->rank = Cluster::kSeveralRanks;
    }
    cluster->kept = cluster->own > 0;
  }
  for (const Cluster& cluster : tree.clusters) {
    for (int child = cluster.child, begin = cluster.begin; child < cluster.child_end; ++child) {
      tree.clusters[child].begin = std::exchange(begin, begin + tree.clusters[child].own);
    }
  }
}

// In pairs of points, for this rank's leaves, each with its share of the clusters above it. The plans are not known
// yet, so it takes the usual method of such trees, and the expansions that go with their leaf size.
std::vector<double> WorkOfLeaves(const Tree& targets, const Tree& sources, int leaf_size, const Workers& workers) {
  constexpr double kUsualTheta = 0.75;
  // Of the passes between a point and its leaf's expansion, for each of its numbers.
  constexpr double kPassCost = 3;
  const bool cubes = targets.cube && sources.cube;
  const int size = cubes ? leaf_size / 3 + 1 : leaf_size;
  const std::vector<int> sizes(std::max(targets.Levels(), sources.Levels()), size);
  const InteractionLists lists =
      cubes ? Traverse(targets, sources, workers, CubeRule{targets, sources, sizes})
            : Traverse(targets, sources, workers, OpeningAngleRule{targets, sources, kUsualTheta, size, size});
  std::vector<double> of_point(lists.size()), work(lists.size());
  for (std::size_t t = 0; t < lists.size(); ++t) {
    const Cluster& target = targets.clusters[t];
    double of_cluster = (cubes ? CubeRule::kEntryCost : 1) * size * size * lists[t][kClusterCluster].size();
    for (int s : lists[t][kClusterParticle]) of_cluster += 1.0 * size * sources.clusters[s].count;
    of_point[t] = (t == 0 ? kPassCost * size : of_point[target.parent]) + of_cluster / target.count;
    if (!target.IsLeaf() || target.own == 0) continue;
    double partners = 1.0 * size * lists[t][kParticleCluster].size();
    for (int s : lists[t][kParticleParticle]) partners += sources.clusters[s].count;
    work[t] = target.count * of_point[t] + Padded<double>(target.count) * partners;
  }
  return work;
}

}  // namespace

void ShareLeaves(Tree& tree, const Tree& sources, int leaf_size, const Workers& workers) {
  // A first bisection, by points, shares out the counting of the work.
  std::vector<double> work;
  for (const Cluster& cluster : tree.clusters) work.push_back(cluster.count);
  Assign(tree, tree.leaves, work);
  work = WorkOfLeaves(tree, sources, leaf_size, workers);
  tree.ranks->Reduce(work);
  Assign(tree, tree.leaves, work);
  std::erase_if(tree.leaves, [&](int leaf) { return tree.clusters[leaf].own == 0; });
}

}  // namespace pafnuty
