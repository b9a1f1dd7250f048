#pragma once

#include <optional>

#include "core/buffer.h"
#include "core/workers.h"
#include "summation/grid.h"

namespace pafnuty {

// The `count` points from `begin` in the tree's order.
struct Cluster : Extent {
  // Where a kernel is interpolated: the tight bounds, or the cluster's cube.
  Box box;
  double radius = 0;
  int begin = 0;
  int level = 0;
  // -1 at the root.
  int parent = -1;
  // The children are the clusters from `child` up to `child_end`.
  int child = 0;
  int child_end = 0;

  bool IsLeaf() const { return child == child_end; }
};

// Cuts each box until it holds at most `leaf_size` points, or they coincide. Without a cube, boxes are tight and their
// longest side is halved. With one, they are cubes and are cut into eighths.
struct Tree : Object {
  struct Member {
    Point position;
    float core;
    // The point's number in the caller's order.
    int index;
  };

  Tree(const double* coordinates, const double* cores, int count, int leaf_size, std::optional<Box> root_cube,
       const Workers& workers);
  Tree(Grid points, int leaf_size, std::optional<Box> root_cube, const Workers& workers);

  int Size() const { return clusters.empty() ? 0 : clusters[0].count; }
  int Levels() const { return level_starts.size() - 1; }

  template <class Visit>
  void ForEachMember(const Cluster& cluster, Visit&& visit) const {
    if (grid) {
      grid->ForEach(cluster.low, cluster.high, [&](const Point& point, int index) { visit(Member{point, 0, index}); });
    } else {
      for (int i = cluster.begin; i < cluster.begin + cluster.count; ++i) visit(members[i]);
    }
  }

  // Runs task(cluster) for those of one level.
  void ForLevel(int level, const Workers& workers, const std::function<void(int)>& task) const;

  // Empty if the points are those of a grid.
  Scratch<Member> members;
  std::optional<Grid> grid;
  std::optional<Box> cube;
  // Level by level from the root; none if there are no points.
  std::vector<Cluster> clusters;
  // Level l is the clusters from `level_starts[l]` up to `level_starts[l + 1]`.
  std::vector<int> level_starts;
  std::vector<int> leaves;
};

}  // namespace pafnuty
