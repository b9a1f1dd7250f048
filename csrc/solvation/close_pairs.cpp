// Finds the triangles that are too close for the points of the plan, and chooses the rule of each pair.

#include "solvation/close_pairs.h"

#include "solvation/boundary.h"
#include "summation/traversal.h"

namespace pafnuty {
namespace {

using Triangle = std::array<Point, 3>;

Point Difference(const Point& a, const Point& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

// Moves the corners that two triangles share to the front of both, and counts them. It compares positions, since a
// mesh may list one vertex twice.
int AlignCorners(Triangle& a, Triangle& b) {
  int shared = 0;
  for (int i = 0; i < 3; ++i) {
    const auto match = std::find(b.begin() + shared, b.end(), a[i]);
    if (match == b.end()) continue;
    std::swap(a[shared], a[i]);
    std::swap(b[shared++], *match);
  }
  return shared;
}

class PairIntegrator {
 public:
  PairIntegrator(const GalerkinMesh& mesh, const InterfaceKernel& kernel, const Device& device)
      : mesh_(mesh), parameters_(kernel.parameters), average_(PairAverageFor(device)), per_node_(mesh.per_node) {
    for (const auto& rows : mesh.rules) {
      PairRule& rule = rules_.emplace_back(rows.size());
      for (std::size_t k = 0; k < rows.size(); ++k) {
        for (int c = 0; c < 4; ++c) rule.coordinates[c][k] = rows[k][c];
        rule.weights[k] = rows[k][4];
      }
    }
  }

  PairRule RoomForPoints() const { return PairRule(per_node_ * per_node_); }

  ClosePair Integrate(int target, int source, PairRule& room) const {
    const BoundaryNode &to = mesh_.nodes[target], &from = mesh_.nodes[source];
    Triangle a = mesh_.corners[target], b = mesh_.corners[source];
    const PairRule& rule = rules_[AlignCorners(a, b)];
    const std::array sides{Difference(a[1], a[0]), Difference(a[2], a[1]), Difference(b[0], b[1]),
                           Difference(b[1], b[2])};
    const KernelMeans whole = average_(parameters_, rule, {Difference(a[0], b[0]), sides, to.normal, from.normal});
    // The plan's own points, whose differences are taken as it takes them: that of a point and itself must be zero.
    for (int k = 0; k < per_node_ * per_node_; ++k) {
      const Point d = Difference(mesh_.points[std::size_t{1} * per_node_ * target + k / per_node_],
                                 mesh_.points[std::size_t{1} * per_node_ * source + k % per_node_]);
      for (int axis = 0; axis < 3; ++axis) room.coordinates[axis][k] = d[axis];
      room.weights[k] = 1.0 / (per_node_ * per_node_);
    }
    const PairFrame axes{{}, {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {}}}, to.normal, from.normal};
    const KernelMeans counted = average_(parameters_, room, axes);
    ClosePair pair{source, {}, {}};
    for (int equation = 0; equation < 2; ++equation) {
      for (int unknown = 0; unknown < 2; ++unknown) {
        pair.entries[equation][unknown] = from.weight[unknown] * whole[equation][unknown];
        pair.lack[equation][unknown] = from.weight[unknown] * (whole[equation][unknown] - counted[equation][unknown]);
      }
    }
    return pair;
  }

 private:
  const GalerkinMesh& mesh_;
  const KernelParameters& parameters_;
  PairAverage average_;
  int per_node_;
  // By the number of shared corners.
  std::vector<PairRule> rules_;
};

// The rows of this rank's triangles, each of `per_triangle` items, and then those of the imported ones.
template <class Item>
std::vector<Item> WithImports(EssentialTree& neighbours, const Item* own, std::size_t per_triangle = 1) {
  const auto* all = reinterpret_cast<const Item*>(neighbours.WithImports(false, reinterpret_cast<const double*>(own),
                                                                         per_triangle * sizeof(Item) / sizeof(double)));
  return {all, all + per_triangle * neighbours.tree->Size()};
}

// Two triangles are close if their centroids are within the sum of their reaches. They are in the tree's order.
std::vector<double> ReachesOf(const Tree& tree, const GalerkinMesh& mesh) {
  std::vector<double> reaches(tree.Size());
  for (int i = 0; i < tree.Size(); ++i) {
    const Tree::Member& member = *tree.MembersFrom(i);
    for (const Point& corner : mesh.corners[member.index]) {
      reaches[i] = std::max(reaches[i], mesh.closeness * std::sqrt(SquaredDistance(corner, member.position)));
    }
  }
  return reaches;
}

// For each leaf, those that may hold triangles close to its own.
InteractionLists NearLeaves(const GalerkinMesh& mesh, const Workers& workers) {
  const Tree& tree = *mesh.centroids;
  const std::vector<double> reaches = ReachesOf(tree, mesh);
  std::vector<double> cluster_reaches(tree.clusters.size());
  for (std::size_t c = 0; c < tree.clusters.size(); ++c) {
    const Cluster& cluster = tree.clusters[c];
    if (cluster.own > 0)
      cluster_reaches[c] = cluster.radius + std::ranges::max(std::span(&reaches[cluster.begin], cluster.own));
  }
  tree.ranks->Reduce(cluster_reaches, true);
  return Traverse(tree, tree, workers, [&](int t, int s) {
    const Cluster &target = tree.clusters[t], &source = tree.clusters[s];
    const double reach = cluster_reaches[t] + cluster_reaches[s];
    if (SquaredDistance(target.box.centre, source.box.centre) > reach * reach) return kIgnore;
    if (target.IsLeaf()) return source.IsLeaf() ? kParticleParticle : kOpenSource;
    return source.IsLeaf() ? kOpenTarget : kOpenBoth;
  });
}

}  // namespace

ClosePairs IntegrateClosePairs(const GalerkinMesh& own, const InterfaceKernel& kernel, const Workers& workers,
                               std::optional<EssentialTree>& neighbours) {
  const InteractionLists lists = NearLeaves(own, workers);
  const Tree& tree = *neighbours.emplace(own.centroids, lists).tree;
  const auto nodes = WithImports(*neighbours, own.nodes);
  const auto corners = WithImports(*neighbours, own.corners);
  const auto points = WithImports(*neighbours, own.points, own.per_node);
  GalerkinMesh mesh = own;
  mesh.nodes = nodes.data(), mesh.corners = corners.data(), mesh.points = points.data();
  const std::vector<double> reaches = ReachesOf(tree, mesh);

  const PairIntegrator integrator(mesh, kernel, workers.device);
  ClosePairs close(own.centroids->Size());
  workers.For(own.centroids->leaves.size(), [&](std::size_t task) {
    const int t = own.centroids->leaves[task];
    const Cluster& leaf = tree.clusters[t];
    PairRule room = integrator.RoomForPoints();
    std::vector<ClosePair> row;
    for (int i = leaf.begin; i < leaf.begin + leaf.count; ++i) {
      row.clear();
      for (int s : lists[t][kParticleParticle]) {
        for (int j = tree.clusters[s].begin; j < tree.clusters[s].begin + tree.clusters[s].count; ++j) {
          const Tree::Member &target = tree.members[i], &source = *tree.MembersFrom(j);
          const double reach = reaches[i] + reaches[j];
          if (SquaredDistance(target.position, source.position) > reach * reach) continue;
          row.push_back(integrator.Integrate(target.index, source.index, room));
        }
      }
      close[tree.members[i].index] = row;
    }
  });
  return close;
}

}  // namespace pafnuty
