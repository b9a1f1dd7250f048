// The points that interact, as flat arrays that a kernel can walk: the particles of each leaf, and the proxies (a
// tensor grid of Chebyshev points) of each cluster that holds more particles than that.
#pragma once

#include "core/buffer.h"
#include "summation/tree.h"

namespace pafnuty {

inline constexpr int kMaxDegree = 15;

// Group 2c is the particles of cluster c, and group 2c + 1 its proxies. Either may be empty.
inline int ParticlesOf(int cluster) { return 2 * cluster; }
inline int ProxiesOf(int cluster) { return 2 * cluster + 1; }
inline bool IsProxyGroup(int group) { return group % 2 == 1; }

struct Group {
  // Coordinates are stored relative to this, so that single precision keeps its digits anywhere in space.
  Point centre{};
  // Its points fill `count` slots from `first`, followed by padding to a whole SIMD vector.
  std::size_t first = 0;
  int count = 0;
};

// The 1D Lagrange basis on Chebyshev points of the first kind: L_k(t) = weights[k] prod over l != k of (t - nodes[l]).
// This form of the barycentric formula has no division, so it needs no rule for a point on a node.
struct LagrangeBasis {
  explicit LagrangeBasis(int degree);
  int size;
  double nodes[kMaxDegree + 1];
  double weights[kMaxDegree + 1];
};

template <class Real>
struct Groups {
  Groups(std::shared_ptr<const Tree> tree, const LagrangeBasis& basis);

  std::shared_ptr<const Tree> tree;
  std::vector<Group> groups;
  std::size_t slots = 0;
  // One entry for each slot. Proxies have no core.
  Buffer<Real> x, y, z, cores;
};

}  // namespace pafnuty
