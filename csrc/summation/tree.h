#pragma once

#include <array>
#include <vector>

#include "core/abi.h"

namespace pafnuty {

using Point = std::array<double, 3>;

// Points `begin` up to `end` of the tree's order, in their tight bounding box.
struct Cluster {
  Point centre{};
  Point half_width{};
  // Half the box's diagonal.
  double radius = 0;
  int begin = 0;
  int end = 0;
  // The two children are `child` and `child + 1`; 0 in a leaf.
  int child = 0;

  int Size() const { return end - begin; }
  bool IsLeaf() const { return child == 0; }
};

// Halves the longest side of each box until it holds at most `leaf_size` points, or they coincide.
struct Tree : Object {
  Tree(const double* coordinates, const double* point_cores, int count, int leaf_size);

  struct Member {
    Point position;
    float core;
    // The point's number in the caller's order.
    int index;
  };
  std::vector<Member> members;
  // Level by level from the root; none if there are no points.
  std::vector<Cluster> clusters;
  // Level l is clusters `level_starts[l]` up to `level_starts[l + 1]`.
  std::vector<int> level_starts;
};

}  // namespace pafnuty
