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
      : mesh_(mesh),
        parameters_(kernel.parameters),
        average_(PairAverageFor(device)),
        per_node_(mesh.points.Size() / mesh.centroids.Size()),
        points_(mesh.points.Size()) {
    for (const Tree::Member& member : mesh.points.members) points_[member.index] = member.position;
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
      const Point d = Difference(points_[std::size_t{1} * per_node_ * target + k / per_node_],
                                 points_[std::size_t{1} * per_node_ * source + k % per_node_]);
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
  // In the caller's order.
  std::vector<Point> points_;
  // By the number of shared corners.
  std::vector<PairRule> rules_;
};

}  // namespace

ClosePairs IntegrateClosePairs(const GalerkinMesh& mesh, const InterfaceKernel& kernel, const Workers& workers) {
  const Tree& tree = mesh.centroids;
  if (tree.Size() == 0) return {};
  // Two triangles are close if their centroids are within the sum of their reaches. A cluster has its members' largest.
  std::vector<double> reaches(tree.Size()), cluster_reaches(tree.clusters.size());
  for (int i = 0; i < tree.Size(); ++i) {
    for (const Point& corner : mesh.corners[tree.members[i].index]) {
      reaches[i] = std::max(reaches[i], mesh.closeness * std::sqrt(SquaredDistance(corner, tree.members[i].position)));
    }
  }
  for (std::size_t c = 0; c < tree.clusters.size(); ++c) {
    const Cluster& cluster = tree.clusters[c];
    cluster_reaches[c] = cluster.radius + std::ranges::max(std::span(&reaches[cluster.begin], cluster.count));
  }
  const InteractionLists lists = Traverse(tree, tree, workers, [&](int t, int s) {
    const Cluster &target = tree.clusters[t], &source = tree.clusters[s];
    const double reach = cluster_reaches[t] + cluster_reaches[s];
    if (SquaredDistance(target.box.centre, source.box.centre) > reach * reach) return kIgnore;
    if (target.IsLeaf()) return source.IsLeaf() ? kParticleParticle : kOpenSource;
    return source.IsLeaf() ? kOpenTarget : kOpenBoth;
  });

  const PairIntegrator integrator(mesh, kernel, workers.device);
  ClosePairs close(tree.Size());
  workers.For(tree.leaves.size(), [&](std::size_t task) {
    const Cluster& leaf = tree.clusters[tree.leaves[task]];
    PairRule room = integrator.RoomForPoints();
    std::vector<ClosePair> row;
    for (int i = leaf.begin; i < leaf.begin + leaf.count; ++i) {
      row.clear();
      for (int s : lists[tree.leaves[task]][kParticleParticle]) {
        for (int j = tree.clusters[s].begin; j < tree.clusters[s].begin + tree.clusters[s].count; ++j) {
          const double reach = reaches[i] + reaches[j];
          if (SquaredDistance(tree.members[i].position, tree.members[j].position) > reach * reach) continue;
          row.push_back(integrator.Integrate(tree.members[i].index, tree.members[j].index, room));
        }
      }
      close[tree.members[i].index] = row;
    }
  });
  return close;
}

}  // namespace pafnuty
