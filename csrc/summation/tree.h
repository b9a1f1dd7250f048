#pragma once

#include <optional>

#include "core/buffer.h"
#include "core/workers.h"
#include "ranks/ranks.h"
#include "summation/grid.h"

namespace pafnuty {

// Of its `count` points this rank has `own`, from `begin` in the tree's order. A leaf is on one rank.
struct Cluster : Extent {
  static constexpr int kSeveralRanks = -1;

  // Where a kernel is interpolated: the tight bounds, or the cluster's cube.
  Box box;
  double radius = 0;
  int begin = 0;
  int own = 0;
  int level = 0;
  // -1 at the root.
  int parent = -1;
  // The children are the clusters from `child` up to `child_end`.
  int child = 0;
  int child_end = 0;
  int rank = 0;
  // Whether this rank stores its expansion, if it has one.
  bool kept = true;

  bool IsLeaf() const { return child == child_end; }
};

// Cuts each box until it holds at most `leaf_size` points, or they coincide. Without a cube, boxes are tight and their
// longest side is halved. With one, they are cubes and are cut into eighths.
//
// The clusters do not depend on the ranks, and all of those know them. Each has the members of its own leaves only.
struct Tree : Object {
  struct Member {
    Point position;
    float core;
    // The point's row of strengths or fields: its number in the caller's order, or in a split tree its place.
    int index;
  };

  struct Sharing {
    std::shared_ptr<const Ranks> ranks = Ranks::Of(nullptr);
    // The work is balanced for a sum from these, or if they are null from the tree's own points.
    const Tree* sources = nullptr;
  };

  // Every rank is given all the points.
  Tree(const double* coordinates, const double* cores, int count, int leaf_size, std::optional<Box> root_cube,
       const Sharing& sharing, const Workers& workers);
  Tree(Grid points, int leaf_size, std::optional<Box> root_cube, const Sharing& sharing, const Workers& workers);

  bool IsSplit() const { return ranks->count > 1; }
  // The points on this rank, and on all.
  int Size() const { return clusters.empty() ? 0 : clusters[0].own + imported.size(); }
  int Total() const { return clusters.empty() ? 0 : clusters[0].count; }
  int Levels() const { return level_starts.size() - 1; }

  const Member* MembersFrom(std::size_t place) const {
    return place < members.size() ? &members[place] : &imported[place - members.size()];
  }

  template <class Visit>
  void ForEachMember(const Cluster& leaf, Visit&& visit) const {
    if (grid) {
      int place = leaf.begin;
      grid->ForEach(leaf.low, leaf.high, [&, split = IsSplit()](const Point& point, int number) {
        visit(Member{point, 0, split ? place++ : number});
      });
    } else {
      for (const Member& member : std::span(MembersFrom(leaf.begin), leaf.count)) visit(member);
    }
  }

  // Runs task(cluster) for those of one level.
  void ForLevel(int level, const Workers& workers, const std::function<void(int)>& task) const;

  std::shared_ptr<const Ranks> ranks;
  // Empty if the points are those of a grid.
  std::span<const Member> members;
  // In an essential tree: the members of other ranks' leaves, whose places follow.
  Scratch<Member> imported;
  // In a split tree that is no grid: each member's number in the caller's order.
  std::vector<int> numbers;
  std::optional<Grid> grid;
  std::optional<Box> cube;
  // Level by level from the root; none if there are no points.
  std::vector<Cluster> clusters;
  // Level l is the clusters from `level_starts[l]` up to `level_starts[l + 1]`.
  std::vector<int> level_starts;
  // Those whose members are here.
  std::vector<int> leaves;

 private:
  // The essential trees share it.
  std::shared_ptr<const Scratch<Member>> storage_;
};

}  // namespace pafnuty
