#include "summation/tree.h"

#include <algorithm>
#include <cmath>

namespace pafnuty {
namespace {

// Squared distances then fit single precision.
constexpr double kMaxCoordinate = 1e18;

Cluster Enclose(const std::vector<Tree::Member>& members, int begin, int end) {
  Point low = members[begin].position, high = low;
  for (int i = begin + 1; i < end; ++i) {
    for (int axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], members[i].position[axis]);
      high[axis] = std::max(high[axis], members[i].position[axis]);
    }
  }
  Cluster cluster;
  for (int axis = 0; axis < 3; ++axis) {
    cluster.centre[axis] = (low[axis] + high[axis]) / 2;
    cluster.half_width[axis] = (high[axis] - low[axis]) / 2;
  }
  cluster.radius = std::hypot(cluster.half_width[0], cluster.half_width[1], cluster.half_width[2]);
  cluster.begin = begin;
  cluster.end = end;
  return cluster;
}

// Moves the points of the box's lower half to the front, and returns where the upper half starts.
int Halve(std::vector<Tree::Member>& members, const Cluster& cluster) {
  const auto& half = cluster.half_width;
  const auto axis = std::max_element(half.begin(), half.end()) - half.begin();
  const auto is_lower = [&](const Tree::Member& member) { return member.position[axis] < cluster.centre[axis]; };
  return std::partition(members.begin() + cluster.begin, members.begin() + cluster.end, is_lower) - members.begin();
}

}  // namespace

Tree::Tree(const double* coordinates, const double* point_cores, int count, int leaf_size) {
  Require(count >= 0 && (coordinates != nullptr || count == 0), "the points are missing");
  Require(leaf_size >= 1, "the leaf size must be positive");
  members.resize(count);
  for (int i = 0; i < count; ++i) {
    Member& member = members[i];
    std::copy_n(coordinates + std::size_t{3} * i, 3, member.position.begin());
    member.core = point_cores ? static_cast<float>(point_cores[i]) : 0;
    member.index = i;
    for (double x : member.position)
      Require(std::abs(x) <= kMaxCoordinate, "a coordinate is not finite or beyond 1e18");
    Require(member.core >= 0 && member.core <= kMaxCoordinate, "a core is negative or not finite");
  }

  level_starts.push_back(0);
  if (count > 0) clusters.push_back(Enclose(members, 0, count));
  while (level_starts.back() < std::ssize(clusters)) {
    const int first = level_starts.back(), last = clusters.size();
    level_starts.push_back(last);
    for (int index = first; index < last; ++index) {
      const Cluster cluster = clusters[index];
      if (cluster.Size() <= leaf_size) continue;
      const int middle = Halve(members, cluster);
      if (middle == cluster.begin || middle == cluster.end) continue;
      clusters[index].child = clusters.size();
      clusters.push_back(Enclose(members, cluster.begin, middle));
      clusters.push_back(Enclose(members, middle, cluster.end));
    }
  }
}

}  // namespace pafnuty

pf_status pf_tree_create(const double* points, const double* cores, int32_t count, int32_t leaf_size, pf_handle* tree) {
  using namespace pafnuty;
  return Guarded([&] { Return(std::make_shared<Tree>(points, cores, count, leaf_size), tree); });
}
